"""One streaming pass over the table: its samples and times go to spools, and its faults are found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bus.errors import BadInput
from simulator.readers.options import option
from simulator.readers.store import Floats, Label
from simulator.readers.text import cells, decoding
from simulator.readers.text.clock import Clock
from simulator.readers.text.frames import Mask, numbers, parse
from simulator.readers.text.layout import Layout
from simulator.readers.text.spool import Spool
from simulator.readers.text.stamps import StampReader


@dataclass
class _Tally:
    """How often something happened, and on which line it first did."""

    count: int = 0
    line: int = 0

    def add(self, mask: Mask, first_line: int) -> None:
        if mask.any():
            self.line = self.line or first_line + int(mask.argmax())
            self.count += int(mask.sum())


class Rows:
    def __init__(self, layout: Layout, labels: Sequence[Label], clock: Clock | None) -> None:
        self._layout, self._labels, self._clock = layout, labels, clock
        self._stamps = StampReader(
            pair_is_minutes=bool(clock and clock.pair_is_minutes), colonless=bool(clock and clock.colonless)
        )
        self._last_time = np.nan
        self._times_are_sparse = bool(clock and layout.columns[clock.label.number - 1].is_sparse)
        self._end = 0
        self._skipped, self._garbled, self._blank = _Tally(), _Tally(), _Tally()
        self._blanks_within = 0
        self.values, self.times = Spool(np.float32, len(labels)), Spool(np.float64)
        self.longest_step = (0.0, 0)
        """In the time column's unit, and the line that it leads to."""
        self.filled = np.zeros(len(labels), bool)
        """Whether each column holds any number."""
        self.notes: list[str] = []
        self._convert()

    def _convert(self) -> None:
        above = len(self._layout.preamble)
        for number, lines in decoding.batches(self._layout.path, self._layout.encoding):
            skip = max(above + 1 - number, 0)
            if len(lines) == 1 and self._is_cut_short(lines[0]):
                self.notes.append(f"left out line {number}, where the file ends in the middle of a row")
            elif lines := lines[skip:]:
                self._add(number + skip, lines)
        self.values.count = self._end
        self.times.count = min(self.times.count, self._end)
        if not self._end:
            wanted = (
                f"{self._labels[0]} and a time in {self._clock.label}" if self._clock else self._labels[0]
            )
            raise BadInput(
                f"{self._layout.path}, line {above + 1}: no row from here on has a number for {wanted}. "
                "Check the columns and --signal."
            )
        for tally, what in (
            (self._skipped, "left out lines that are not rows of the table"),
            (self._garbled, "took cells that are not numbers for missing samples"),
        ):
            if tally.count:
                self.notes.append(f"{what}: {tally.count}, the first on line {tally.line}")
        if self._blanks_within:
            self.notes.append(
                f"skipped {self._blanks_within} empty rows, the first on line {self._blank.line}; "
                "write NaN for a sample that is missing"
            )

    def _is_cut_short(self, line: str) -> bool:
        layout = self._layout
        if not self.values.count or not line[:1].isdigit() or layout.delimiter == cells.SPACES:
            return False
        filled = [column.label.number for column in layout.columns if all(column.cells[:-1])]
        return line.count(layout.delimiter) + 1 < max(filled, default=0)

    def _add(self, number: int, lines: list[str]) -> None:
        frame = parse(self._layout, lines, self._labels, self._clock)
        parsed = [numbers(frame[label.number - 1], self._layout.grouping) for label in self._labels]
        values = np.stack([column for column, _ in parsed], axis=1)
        garbled = np.stack([bad for _, bad in parsed]).sum(axis=0) > 0
        has_value = np.isfinite(values).sum(axis=1) > 0
        if self._clock:
            times, bad_time = self._times(self._clock, frame)
            keep = np.isfinite(times) | (has_value & ~bad_time)
            keep &= self._add_times(self._clock, number, times, keep)
            self._skipped.add(~keep & has_value, number)
            whole = keep if self._times_are_sparse else np.isfinite(times)
        else:
            keep = self._untimed(number, lines, has_value, garbled)
            whole = keep & ~garbled
        if whole.any():  # the table ends at its last whole row, so that a footer is no sample
            last = int(np.flatnonzero(whole)[-1])
            self._end = self.values.count + int(keep[: last + 1].sum())
            self._garbled.add((garbled & keep)[: last + 1], number)
        self.values.append(values[keep])
        self.filled |= np.isfinite(values[keep]).any(axis=0)

    def _untimed(self, number: int, lines: list[str], has_value: Mask, garbled: Mask) -> Mask:
        """Which lines are samples, where only their count tells the time."""
        keep, blank = has_value.copy(), np.zeros(len(lines), bool)
        for i in np.flatnonzero(~has_value).tolist():
            line = lines[i]
            blank[i] = not line.strip(' \t,;|"')
            remark = cells.COMMENT.match(line) or (garbled[i] and line in self._layout.preamble)
            keep[i] = not (blank[i] or remark)
        if has_value.any():
            self._blanks_within = self._blank.count + int(blank[: np.flatnonzero(has_value)[-1]].sum())
        self._blank.add(blank, number)
        return keep

    def _times(self, clock: Clock, frame: Any) -> tuple[Floats, Mask]:
        column = frame[clock.label.number - 1]
        if not clock.stamped:
            return numbers(column, self._layout.grouping)
        stamps = column.fillna("").tolist()
        written = column.notna().to_numpy()
        if clock.date:
            dates = frame[clock.date.number - 1].ffill().fillna("").tolist()
            stamps = [f"{day} {time}" for day, time in zip(dates, stamps, strict=True)]
        times = self._stamps.seconds(stamps)
        return times, written & np.isnan(times)

    def _add_times(self, clock: Clock, number: int, times: Floats, keep: Mask) -> Mask:
        """Spools the times of the rows to keep, and says which have one. A blank time repeats the last."""
        known = np.concatenate(([self._last_time], times))
        filled = known[np.maximum.accumulate(np.where(np.isnan(known), 0, np.arange(len(known))))]
        steps = np.nan_to_num(np.diff(filled))
        if (steps < 0).any():
            line = number + int((steps < 0).argmax())
            raise BadInput(
                f"{self._layout.path}, line {line}: the time in {clock.label} "
                "runs backwards. Sort the rows, split the file there, or give "
                f"{option(clock.label, 'ignore')} and --rate HZ to play the rows as they come."
            )
        self.longest_step = max(self.longest_step, (float(steps.max()), number + int(steps.argmax())))
        self._last_time = float(filled[-1])
        timed: Mask = np.isfinite(filled[1:])
        self.times.append(filled[1:][keep & timed])
        return timed
