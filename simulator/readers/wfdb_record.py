"""A WFDB record as a `Store`: one segment, or many laid end to end with gaps between."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bus.errors import BadInput
from bus.signals import Role
from simulator.readers import limits, units
from simulator.readers.roles import role_of
from simulator.readers.store import Floats, Label, Track
from simulator.readers.wfdb_header import Header, SignalLine, read_header
from simulator.readers.wfdb_segment import Segment


@dataclass(frozen=True)
class _Piece:
    start: int
    """Its first frame in the whole record."""
    segment: Segment
    lines: dict[int, int]
    """For each track that it holds, by number: the place of its line in the segment's header."""


class WfdbRecord:
    def __init__(self, path: Path, rate: float | None) -> None:
        header = read_header(path)
        self._fs = header.fs if header.states_rate or rate is None else rate
        self._layout: Sequence[SignalLine] = header.signals
        self._pieces: list[_Piece] = []
        files = [path]
        frames = self._join(header, files) if header.segments else self._add(0, Segment(header))
        if not self._pieces or not frames:
            raise BadInput(f"{path}: the record holds no samples. If it is a layout, give the main header.")
        self.duration_s = frames / self._fs
        limits.check_duration(str(path), self.duration_s)
        self.files = tuple(dict.fromkeys([*files, *(f for p in self._pieces for f in p.segment.files)]))
        self.tracks = tuple(self._tracks())
        self.notes = tuple(self._notes(header, rate))
        self._starts = [piece.start for piece in self._pieces]

    def load(self, tracks: Sequence[Track], start: int, stop: int) -> Floats:
        per_frame = self._layout[tracks[0].number - 1].per_frame
        first, last = start // per_frame, -(-stop // per_frame)
        values = np.full((len(tracks), (last - first) * per_frame), np.nan)
        near = slice(max(bisect_right(self._starts, first) - 1, 0), bisect_right(self._starts, last))
        for piece in self._pieces[near]:
            begin, end = max(first, piece.start), min(last, piece.start + piece.segment.frames)
            rows = [row for row, track in enumerate(tracks) if track.number in piece.lines]
            if begin < end and rows:
                lines = [piece.segment.header.signals[piece.lines[tracks[row].number]] for row in rows]
                loaded = piece.segment.load(lines, begin - piece.start, end - piece.start)
                for row, line, samples in zip(rows, lines, loaded, strict=True):
                    span = slice((begin - first) * per_frame, (end - first) * per_frame)
                    values[row, span] = samples * _conversion(line, self._layout[tracks[row].number - 1])
        return values[:, start - first * per_frame : stop - first * per_frame]

    def _join(self, header: Header, files: list[Path]) -> int:
        """Lays the segments end to end, and returns their length. The first one names the signals."""
        limits.check_duration(str(header.path), sum(frames for _, frames in header.segments) / self._fs)
        start = 0
        for name, frames in header.segments:
            if name != "~":
                part = read_header(header.path.with_name(f"{name}.hea"))
                if part.segments or part.fs != header.fs:
                    raise BadInput(
                        f"{part.path}: it is no plain segment at {header.fs:g} Hz. Mend the header."
                    )
                files.append(part.path)
                self._layout = self._layout or part.signals
                if frames:
                    self._add(start, Segment(part, frames))
            start += frames
        return start

    def _add(self, start: int, segment: Segment) -> int:
        """Matches the segment's signals to the layout by name, in order where names repeat."""
        free = dict(enumerate(segment.header.signals))
        lines = {}
        for number, wanted in enumerate(self._layout, 1):
            place = next((i for i, line in free.items() if line.name == wanted.name), None)
            if place is None:
                continue
            if free.pop(place).per_frame != wanted.per_frame:
                raise BadInput(f'{segment.header.path}: "{wanted.name}" changes its rate. Mend the header.')
            lines[number] = place
        self._pieces.append(_Piece(start, segment, lines))
        return segment.frames

    def _tracks(self) -> list[Track]:
        rails = [piece.segment.rails(survey=len(self._pieces) == 1) for piece in self._pieces]
        tracks = []
        for number, line in enumerate(self._layout, 1):
            ranges = {
                (own[piece.lines[number]], piece.segment.header.signals[piece.lines[number]].unit)
                for piece, own in zip(self._pieces, rails, strict=True)
                if number in piece.lines
            }
            shared, unit = ranges.pop() if len(ranges) == 1 else (None, "")
            fs = self._fs * line.per_frame
            tracks.append(Track(number, line.name, _unit(line), fs, shared if unit == line.unit else None))
        return tracks

    def _notes(self, header: Header, rate: float | None) -> list[str]:
        notes = []
        if not header.states_rate and rate is None:
            notes.append(
                f"the header gives no rate, so it is WFDB's default, {header.fs:g} Hz; --rate sets it"
            )
        if not all(line.calibrated for line in self._layout):
            notes.append(
                "a gain of 0 marks a signal as uncalibrated, so it has WFDB's default, 200 a unit; "
                "--signal CHANNEL=ROLE:UNIT rescales it, as in 1=ecg:0.5mV"
            )
        return notes


def _unit(line: SignalLine) -> str:
    """The format's default is mV, which headers also leave standing for signals that are no voltage."""
    if line.unit:
        return line.unit
    return "" if role_of(Label(0, line.name, "")) in {Role.ABP, Role.SPO2, Role.PULSE} else "mV"


def _conversion(line: SignalLine, wanted: SignalLine) -> float:
    """From a segment's voltage unit to the layout's."""
    if line.unit == wanted.unit:
        return 1.0
    own, common = (units.factor(Role.ECG, each.unit or "mV") for each in (line, wanted))
    return own / common if own and common else 1.0
