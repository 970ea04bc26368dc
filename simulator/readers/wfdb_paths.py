"""Finding a WFDB record's header from what the user typed."""

import re
from pathlib import Path

from bus.errors import BadInput
from simulator.readers.store import unreadable
from simulator.readers.wfdb_header import Header, read_header

_WFDB_FILES = {".dat", ".mat", ".atr"}


def recording_paths(folder: Path) -> list[Path]:
    """The WFDB records in a folder, without `.hea`, in natural order. A segment is no record."""
    try:
        headers = [path for path in folder.iterdir() if path.suffix == ".hea" and path.name[0] != "."]
    except OSError as error:
        raise unreadable(folder, error) from None
    segments = {name for path in headers if (header := _try(path)) for name, _ in header.segments}
    return sorted((path.with_suffix("") for path in headers if path.stem not in segments), key=_natural)


def find_header(path: Path) -> Path | None:
    """The header that `path` stands for: itself, a record's name, one of its files, or its folder."""
    if path.suffix.lower() == ".hea":
        return path
    if not path.is_file() and (beside := Path(f"{path}.hea")).exists():
        return beside
    if path.is_dir():
        return _main_record(path)
    if not path.is_file():
        return None
    beside = path.with_suffix(".hea")
    if path.suffix.lower() not in _WFDB_FILES:  # another file of the same name is no part of the record
        return beside if beside.exists() and _lists(beside, path) else None
    if beside.exists():
        return beside
    return next((header for header in sorted(path.parent.glob("*.hea")) if _lists(header, path)), None)


def _lists(header_path: Path, path: Path) -> bool:
    header = _try(header_path)
    return header is not None and any(line.file == path for line in header.signals)


def _main_record(folder: Path) -> Path:
    records = recording_paths(folder)
    # A monitor's numbers are kept beside its waveforms, under the same name with an n.
    names = {record.name for record in records}
    main = [record for record in records if not (record.name[-1] == "n" and record.name[:-1] in names)]
    if len(main) == 1:
        return Path(f"{main[0]}.hea")
    if not main:
        raise BadInput(f"{folder}: it is a folder with no WFDB record. Give a file in it.")
    raise BadInput(f"{folder}: it is a folder of {len(records)} records. Give one, such as {records[0]}.")


def _try(path: Path) -> Header | None:
    """A bad header is refused when its own record is opened, and hides no other."""
    try:
        return read_header(path)
    except BadInput:
        return None


def _natural(path: Path) -> list[tuple[str, int]]:
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", path.name.casefold())]
