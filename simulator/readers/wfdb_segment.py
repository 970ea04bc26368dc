"""The signal files of one WFDB header: checked against it, and decoded by the wfdb package."""

import math
import warnings
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from bus.errors import BadInput, unknown
from simulator.readers import limits
from simulator.readers.store import Floats, Ints, file_size
from simulator.readers.wfdb_header import Header, SignalLine

# Each storage format's bits a sample. Its lowest value marks a missing sample.
_BITS = {
    "16": 16, "24": 24, "32": 32, "61": 16, "80": 8, "160": 16, "212": 12, "310": 10, "311": 10,
    "508": 8, "516": 16, "524": 24,
}  # fmt: skip
_FLAC = {"508", "516", "524"}
_MAX_SKEW_S = 600.0  # skew undoes a lag between channels, of a fraction of a second
_MAX_SURVEY_SAMPLES = 4_000_000  # checked against the converter's range in under 0.1 s


class Segment:
    def __init__(self, header: Header, frames: int | None = None) -> None:
        self.header = header
        self._files: dict[Path, list[SignalLine]] = {}
        for line in header.signals:
            if line.file.name == "~":
                continue
            if line.format not in _BITS:
                cause = unknown("storage format", line.format, _BITS)
                raise BadInput(f"{header.path}: {cause} Convert the record with WFDB's xform.")
            if line.skew > _MAX_SKEW_S * header.fs:
                raise BadInput(f"{header.path}: a signal's skew is over {_MAX_SKEW_S:g} s. Mend the header.")
            self._files.setdefault(line.file, []).append(line)
        if "::" in str(header.path.parent.absolute()) + " ".join(file.name for file in self._files):
            raise BadInput(f'{header.path}: wfdb would take a path with "::" for an address. Rename it.')
        held = {file: _frames_in(file, lines) for file, lines in self._files.items()}
        self.frames = frames or header.frames or min(held.values(), default=0)
        for file, count in held.items():
            if count < self.frames or not count:
                promise = f" of the {self.frames} that {header.path.name} announces" if self.frames else ""
                raise BadInput(f"{file}: it holds {count} samples{promise}. It is cut short: copy it again.")
        limits.check_duration(str(header.path), self.frames / header.fs)
        for file, lines in self._files.items():
            if lines[0].format in _FLAC:  # a stream that is cut short still states its full length
                self._decode(file, self.frames - 1, self.frames)

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.header.path, *self._files)

    def load(self, lines: Sequence[SignalLine], start: int, stop: int) -> list[Floats]:
        """Frames `start` up to `stop` of each line, in physical units."""
        decoded: dict[Path, list[Ints]] = {}
        loaded = []
        for line in lines:
            values = np.full((stop - start) * line.per_frame, np.nan)
            if mates := self._files.get(line.file):
                if line.file not in decoded:
                    end = min(stop + max(mate.skew for mate in mates), self.frames)
                    decoded[line.file] = self._decode(line.file, start, end)
                counts = decoded[line.file][_place(line, mates)][line.skew * line.per_frame :][: values.size]
                missing = counts == -(1 << _BITS[line.format] - 1)
                values[: counts.size] = np.where(missing, np.nan, (counts - line.baseline) / line.gain)
            loaded.append(values)
        return loaded

    def rails(self, *, survey: bool) -> list[tuple[float, float] | None]:
        """Each line's range: the converter's if a survey of every sample bears it out, or the format's."""
        lines = self.header.signals
        rails = [_format_range(line) for line in lines]
        narrow = [i for i, line in enumerate(lines) if 1 < line.bits < _BITS.get(line.format, 0)]
        if survey and self.frames * sum(line.per_frame for line in lines) <= _MAX_SURVEY_SAMPLES:
            for i, values in zip(narrow, self.load([lines[i] for i in narrow], 0, self.frames), strict=True):
                half = 1 << lines[i].bits - 1
                low, high = _physical(lines[i], lines[i].zero - half, lines[i].zero + half - 1)
                if not ((values < low) | (values > high)).any():
                    rails[i] = low, high
        return rails

    def _decode(self, file: Path, start: int, stop: int) -> list[Ints]:
        # `rdrecord` cannot read part of a record whose header has no length, so this is the step below it.
        with warnings.catch_warnings(action="ignore"):
            from wfdb.io._signal import _rd_dat_signals

        lines = self._files[file]
        try:
            signals = _rd_dat_signals(
                file_name=file.name,
                dir_name=str(file.parent.absolute()),
                pn_dir=None,
                fmt=lines[0].format,
                n_sig=len(lines),
                sig_len=self.frames,
                byte_offset=lines[0].offset,
                samps_per_frame=[line.per_frame for line in lines],
                skew=[0] * len(lines),
                init_value=[0] * len(lines),
                sampfrom=start,
                sampto=stop,
            )
        except Exception as error:  # wfdb and libsndfile raise many kinds
            raise _damaged(file, f"near {start / self.header.fs:.0f} s") from error
        return [np.asarray(signal, np.int64) for signal in signals]


def _place(line: SignalLine, mates: Sequence[SignalLine]) -> int:
    """By identity, since two lines of a header may read the same."""
    return next(i for i, mate in enumerate(mates) if mate is line)


def _frames_in(file: Path, lines: Sequence[SignalLine]) -> int:
    size, first = file_size(file), lines[0]
    if any(line.format != first.format for line in lines):
        raise BadInput(f"{file}: the header gives it several storage formats. Mend the header.")
    if first.format in _FLAC and size:
        import soundfile

        try:
            with file.open("rb") as stream:
                return max(int(soundfile.info(stream).frames) - first.offset, 0) // first.per_frame
        except RuntimeError as error:
            raise _damaged(file, "at its start") from error
    sample_bytes = Fraction(4, 3) if _BITS[first.format] == 10 else Fraction(_BITS[first.format], 8)
    return math.floor(max(size - first.offset, 0) / sample_bytes) // sum(line.per_frame for line in lines)


def _format_range(line: SignalLine) -> tuple[float, float] | None:
    if line.format not in _BITS:
        return None
    top = (1 << _BITS[line.format] - 1) - 1
    return _physical(line, -top, top)


def _physical(line: SignalLine, low: int, high: int) -> tuple[float, float]:
    ends = (low - line.baseline) / line.gain, (high - line.baseline) / line.gain
    return min(ends), max(ends)


def _damaged(file: Path, where: str) -> BadInput:
    return BadInput(
        f"{file}: it is damaged or cut short {where}, or is not in its header's format. Copy it again."
    )
