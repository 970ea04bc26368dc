"""One signal as the alarm rules see it: its latest good value at each tick, whatever the block size."""

import numpy as np

from bus.messages import Samples
from bus.signals import Role, Signal

LOST_S = 3.0  # longer than a restart, or a movement that upsets a probe

# Outside these an oximeter is giving its code for "no reading".
_PLAUSIBLE = {Role.SPO2: (50.0, 100.0), Role.PULSE: (20.0, 300.0)}


class Reading:
    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        self._low, self._high = _PLAUSIBLE.get(signal.role, (-np.inf, np.inf))
        self._indexes = np.empty(0, np.int64)  # of the good samples that can still be asked for
        self._values = np.empty(0, np.float32)
        self.value: float | None = None
        """The latest good value, kept through a short dropout."""
        self.missing_from: float | None = None
        """When the sample after that one was due, if it is past. None too for a signal never yet seen."""

    def hear(self, block: Samples) -> None:
        good = np.isfinite(block.data) & (block.data >= self._low) & (block.data <= self._high)
        columns = np.flatnonzero(good.any(axis=0))
        self._indexes = np.concatenate([self._indexes, block.index + columns])
        self._values = np.concatenate([self._values, block.data[good.argmax(axis=0)[columns], columns]])

    def advance(self, now: float) -> None:
        due = self._signal.count_through(now)
        position = int(self._indexes.searchsorted(due)) - 1
        if position < 0:
            return
        if position:
            self._indexes, self._values = self._indexes[position:], self._values[position:]
        following = int(self._indexes[0]) + 1
        self.missing_from = following / self._signal.fs if following < due else None
        self.value = None if self.is_lost(now) else float(self._values[0])

    def is_lost(self, now: float) -> bool:
        return self.missing_from is not None and now - self.missing_from >= LOST_S

    @property
    def current(self) -> float | None:
        """The value to show: none during a dropout."""
        return round(self.value, 1) if self.value is not None and self.missing_from is None else None
