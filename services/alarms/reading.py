"""One signal as the alarm rules see it: its latest good value at each tick, whatever the block size."""

import math
from collections import deque

import numpy as np

from bus.messages import Samples
from bus.signals import Block, Role, Signal

LOST_S = 3.0  # longer than a restart, or a movement that upsets a probe

# Outside these an oximeter is giving its code for "no reading".
_PLAUSIBLE = {Role.SPO2: (50.0, 100.0), Role.PULSE: (20.0, 300.0)}
_STEEPEST = 10.0  # percent a reading: an SpO2 that sinks under its range no faster is real
_FEW = 100  # samples: Python is done with so many before NumPy has started
_LARGEST = float(np.finfo(np.float32).max)


class Reading:
    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        self._low, self._high = _PLAUSIBLE.get(signal.role, (-_LARGEST, _LARGEST))
        self._runs: deque[tuple[int, Block]] = deque()
        """Of good samples still to be asked for, by first index."""
        self._before = math.nan  # the first channel's last sample, if it was good
        self.value: float | None = None
        """The latest good value, kept through a short dropout."""
        self.missing_from: float | None = None
        """When the sample after that one was due, if it is past. None too for a signal never yet seen."""

    def hear(self, block: Samples) -> None:
        first = block.data[0]
        if first.size and self._is_all_good(first):
            self._runs.append((block.index, first))
            self._before = first.item(-1)
            return
        good = (block.data >= self._low) & (block.data <= self._high)
        if self._signal.role is Role.SPO2:
            for at in np.flatnonzero((first > 0) & (first < self._low)).tolist():
                before = self._before if not at else first.item(at - 1) if good[0, at - 1] else math.nan
                good[0, at] = abs(before - first.item(at)) <= _STEEPEST
            self._before = first.item(-1) if good[0, -1] else math.nan
        values = block.data[good.argmax(axis=0), np.arange(first.size)]
        edges = np.flatnonzero(np.diff(good.any(axis=0), prepend=False, append=False)).reshape(-1, 2)
        self._runs.extend((block.index + start, values[start:stop]) for start, stop in edges.tolist())

    def _is_all_good(self, values: Block) -> bool:
        if len(values) > _FEW:
            return bool(self._low <= values.min() and values.max() <= self._high)
        few: list[float] = values.tolist()
        return math.isfinite(sum(few)) and (
            self._high == _LARGEST or self._low <= min(few) <= max(few) <= self._high
        )

    def next_due(self, now: float) -> float:
        """A moment before the next sample is."""
        return (self._signal.count_through(now) - 0.001) / self._signal.fs

    def advance(self, now: float) -> None:
        due, runs = self._signal.count_through(now), self._runs
        while len(runs) > 1 and runs[1][0] < due:
            runs.popleft()
        if not runs or runs[0][0] >= due:
            return
        start, values = runs[0]
        following = min(start + len(values), due)
        self.missing_from = following / self._signal.fs if following < due else None
        self.value = None if self.is_lost(now) else values.item(following - 1 - start)

    def is_lost(self, now: float) -> bool:
        return self.missing_from is not None and now - self.missing_from >= LOST_S

    @property
    def current(self) -> float | None:
        """The value to show: none during a dropout."""
        return round(self.value, 1) if self.value is not None and self.missing_from is None else None
