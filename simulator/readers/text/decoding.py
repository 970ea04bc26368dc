"""From bytes to lines of text."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from bus.errors import BadInput
from simulator.readers import limits

_SNIFF_BYTES = 1 << 18
_BATCH_CHARS = 1 << 20  # large enough to hide the cost of a batch, small enough to hold

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = (
    (b"PK\x03\x04", "a workbook or a zip archive. Save the sheet as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook. Save the sheet as CSV"),
    (b"\x1f\x8b", "compressed with gzip. Unpack it"),
    (b"%PDF", "a PDF. Export the samples as CSV or EDF"),
    (b"MATLAB", "a MATLAB file. Put its WFDB header (.hea) beside it, or save the samples as CSV"),
    (b"<?xml", "XML. Export the samples as CSV or EDF"),
    (b"version https://git-lfs", "a Git LFS pointer. Fetch the file with `git lfs pull`"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def find_encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(_SNIFF_BYTES)
    for magic, what in _NOT_TEXT:
        if start.startswith(magic):
            raise BadInput(f"{path}: it is {what}.")
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), None) or _unmarked(start)
    text = start.decode(encoding, errors="replace").rstrip("\0")
    if not text or len(_CONTROL.findall(text)) > 0.01 * len(text):
        raise BadInput(
            f"{path}: it is not text, EDF or a WFDB record. If it holds WFDB samples, put their header "
            "(.hea) beside it; otherwise export the recording as CSV or EDF."
        )
    return encoding


def _unmarked(start: bytes) -> str:
    """In UTF-16, every other byte of digits and Latin letters is zero."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def batches(path: Path, encoding: str) -> Iterator[tuple[int, list[str]]]:
    """The file's lines in batches, each after the number of its first line.

    The last batch is what follows the last line break: one line, most often empty.
    """
    number, rest = 1, ""
    with path.open(encoding=encoding, errors="replace") as file:
        while text := file.read(_BATCH_CHARS):
            lines = (rest + text.replace("\0", "").replace("\x1a", "").replace("\ufeff", "")).split("\n")
            if max(map(len, lines)) > limits.MAX_LINE_CHARS:
                long = next(i for i, line in enumerate(lines) if len(line) > limits.MAX_LINE_CHARS)
                raise BadInput(
                    f"{path}, line {number + long}: it is longer than {limits.MAX_LINE_CHARS} characters, "
                    "the limit. Save the samples with one row each, and one column for each channel."
                )
            rest = lines.pop()
            if lines:
                yield number, lines
            number += len(lines)
    yield number, [rest]
