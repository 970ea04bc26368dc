"""WFDB headers, read strictly.

The wfdb package's own parser passes over what it cannot match: a rate of -360 becomes 250 Hz,
a gain of nan becomes 200, and µV becomes V. A monitor must refuse the first two and keep the third.
"""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from bus.errors import BadInput
from simulator.readers import limits
from simulator.readers.store import file_size

_DEFAULT_RATE_HZ = 250.0  # these two are the format's own, for a header that gives none
_DEFAULT_GAIN = 200.0

_FORMAT = re.compile(r"(\d{1,3})(?:x(\d{1,6}))?(?::(\d{1,9}))?(?:\+(\d{1,12}))?")
_GAIN = re.compile(r"([^(/]+)(?:\((-?\d{1,18})\))?(?:/(.*))?")
_INTEGER = re.compile(r"[-+]?\d{1,18}")


@dataclass(frozen=True)
class SignalLine:
    file: Path
    format: str
    per_frame: int
    skew: int
    offset: int
    gain: float
    calibrated: bool
    baseline: int
    unit: str
    bits: int
    zero: int
    name: str


@dataclass(frozen=True)
class Header:
    path: Path
    fs: float
    """Frames a second."""
    states_rate: bool
    frames: int | None
    signals: tuple[SignalLine, ...] = ()
    segments: tuple[tuple[str, int], ...] = ()
    """The name and length in frames of each, in a multi-segment record. `~` is a gap."""


def read_header(path: Path) -> Header:
    if file_size(path) > limits.MAX_HEADER_BYTES:
        raise BadInput(f"{path}: it is too large for a WFDB header. Give the record's own .hea file.")
    lines = _lines(path)
    if not lines:
        raise BadInput(f"{path}: the header is empty. Copy the record again.")
    (place, first), body = lines[0], lines[1:]
    name, count, rate, length = [*first.split(), "", "", ""][:4]
    multi = "/" in name
    limits.check_channels(place, _integer(place, "number of signals", count, least=1))
    fs = _number(place, "sample rate", rate.partition("/")[0]) if rate else _DEFAULT_RATE_HZ
    limits.check_rate(place, fs)
    frames = _integer(place, "length", length, least=0) if length else 0
    limits.check_duration(place, frames / fs)
    expected = _integer(place, "number of segments", name.partition("/")[2], least=1) if multi else int(count)
    if expected > limits.MAX_PIECES:
        raise BadInput(f"{place}: it has over {limits.MAX_PIECES} segments, the limit. Split the record.")
    if len(body) < expected:
        raise BadInput(
            f"{place}: it announces {expected} {'segments' if multi else 'signals'} and describes "
            f"{len(body)}. The header is cut short: copy the record again."
        )
    if multi:
        return Header(
            path, fs, bool(rate), frames or None, segments=tuple(_segment(*x) for x in body[:expected])
        )
    signals = tuple(_signal(path.parent, *x) for x in body[:expected])
    return Header(path, fs, bool(rate), frames or None, signals)


def _lines(path: Path) -> list[tuple[str, str]]:
    """Each line that is no comment, after its place."""
    raw = path.read_bytes()
    try:
        text = raw.decode("utf-16" if raw[:2] in {b"\xff\xfe", b"\xfe\xff"} else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    numbered = enumerate((line.strip() for line in text.splitlines()), 1)
    return [(f"{path}, line {number}", line) for number, line in numbered if line and line[0] != "#"]


def _segment(place: str, line: str) -> tuple[str, int]:
    name, length = [*line.split(), ""][:2]
    return _file_name(place, name), _integer(place, "segment length", length, least=0)


def _signal(folder: Path, place: str, line: str) -> SignalLine:
    file, *fields = line.split(maxsplit=8)
    storage, scale, *rest = fields + [""] * (2 - len(fields))
    if not (layout := _FORMAT.fullmatch(storage)):
        raise _malformed(place, "storage format", storage)
    if not (calibration := _GAIN.fullmatch(scale or "0")):
        raise _malformed(place, "gain", scale)
    gain = _number(place, "gain", calibration[1])
    if gain and not 1e-12 < abs(gain) < 1e15:
        raise _malformed(place, "gain", scale)
    # Up to five integers follow: resolution, zero, first value, checksum and block size.
    count = next((i for i, field in enumerate(rest[:5]) if not _INTEGER.fullmatch(field)), min(len(rest), 5))
    bits, zero = [*map(int, rest[:count]), 0, 0][:2]
    return SignalLine(
        file=folder / _file_name(place, file),
        format=layout[1],
        per_frame=int(layout[2] or 1) or 1,
        skew=int(layout[3] or 0),
        offset=int(layout[4] or 0),
        gain=gain or _DEFAULT_GAIN,
        calibrated=gain != 0,
        baseline=int(calibration[2] or zero),
        unit=calibration[3] or "",
        bits=bits,
        zero=zero,
        name=" ".join(rest[count:]),
    )


def _file_name(place: str, name: str) -> str:
    if "/" in name or "\0" in name:
        raise BadInput(
            f'{place}: "{name[:60]}" is not a plain file name. Keep a record\'s files in one folder.'
        )
    return name


def _integer(place: str, what: str, text: str, *, least: int) -> int:
    if not _INTEGER.fullmatch(text) or int(text) < least:
        raise _malformed(place, what, text)
    return int(text)


def _number(place: str, what: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise _malformed(place, what, text)
    return value


def _malformed(place: str, what: str, text: str) -> BadInput:
    return BadInput(
        f'{place}: "{text[:40]}" is not a valid {what}. Mend the header, or copy the record again.'
    )
