"""The monitor's beats as WFDB annotation files, for other people's scoring tools."""

import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import wfdb

from bedside import outputs
from bus.errors import BadInput
from bus.messages import Beat
from simulator.readers import open_recording

EXTENSION = "bedside"
VERSION = 1
_OPTION = "--annotations"
_MARK = "bedside beats"  # a comment at sample 0, by which an earlier output is known
_SYMBOLS = {"P": "/"}  # WFDB's other symbols are the monitor's own labels


def prepare(folder: Path, records: Sequence[Path], annotator: str) -> None:
    """Make the folder, and refuse now what would be refused after the long work."""
    for name, count in Counter(record.name for record in records).items():
        if count > 1:
            raise BadInput(
                f"{_OPTION} {folder}: {count} records are named {name}. Score them in separate runs."
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"{_OPTION} {folder}: {error.strerror}. Name a folder that can be written.") from error
    for record in records:
        outputs.check(_path(folder, record), _OPTION, _inputs(record, annotator), _start(encode(record, [])))


def write(folder: Path, record: Path, annotator: str, beats: Sequence[Beat]) -> None:
    content = encode(record, beats)
    outputs.write(_path(folder, record), _OPTION, _inputs(record, annotator), _start(content), content)


def encode(record: Path, beats: Sequence[Beat]) -> bytes:
    """Times are in the record's own frames."""
    try:
        fs = wfdb.rdheader(str(record.absolute())).fs
    except Exception as error:  # wfdb has no error of its own for a damaged file
        raise BadInput(f"{record}.hea: cannot be read as a WFDB header. Fetch it again.") from error
    ordered = sorted(beats, key=lambda beat: beat.t)
    with tempfile.TemporaryDirectory() as scratch:
        wfdb.wrann(
            "beats",
            EXTENSION,
            np.array([0, *(max(round(beat.t * fs), 0) for beat in ordered)]),
            ['"', *(_SYMBOLS.get(beat.label, beat.label) for beat in ordered)],
            aux_note=[f"{_MARK} {VERSION}", *[""] * len(ordered)],
            fs=fs,
            write_dir=scratch,
        )
        return Path(scratch, f"beats.{EXTENSION}").read_bytes()


def _path(folder: Path, record: Path) -> Path:
    return folder / f"{record.name}.{EXTENSION}"


def _inputs(record: Path, annotator: str) -> list[Path]:
    return [Path(f"{record}.{annotator}"), *open_recording(record).files]


def _start(content: bytes) -> bytes:
    return b"".join(content.partition(_MARK.encode())[:2])
