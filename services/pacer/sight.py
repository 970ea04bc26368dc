"""When a QRS could have gone unseen, so that the want of one proves nothing."""

import math
from collections import deque

import numpy as np

from services.dsp.contact import BRIDGE_S
from services.dsp.exact import Flags

SETTLING_S = 0.4  # the beat finder may miss a QRS this near the start of what it can read
LEARNING_S = 2.0  # and for this long it may take a T wave for one
KEPT_S = 120.0  # longer than a block and the spikes that are held back


class Spells:
    """The times during which something held."""

    def __init__(self) -> None:
        self._spells: deque[tuple[float, float]] = deque()

    def set(self, t: float, holds: bool) -> None:
        going_on = bool(self._spells) and self._spells[-1][1] == math.inf
        if holds and not going_on:
            self._spells.append((t, math.inf))
        elif going_on and not holds:
            start, _ = self._spells.pop()
            if t - start > BRIDGE_S:
                self._spells.append((start, t))
            while self._spells and self._spells[0][1] < t - KEPT_S:
                self._spells.popleft()

    def touch(self, start: float, stop: float) -> bool:
        return any(a + BRIDGE_S < stop and b + SETTLING_S > start for a, b in self._spells)


class Sight:
    def __init__(self, start_s: float) -> None:
        self.lead_off, self.noisy, self._missing = Spells(), Spells(), Spells()
        self.fibrillation = Spells()
        """It has no beats to count, and rightly holds a pacemaker back."""
        self._start_s, self.end_s = start_s, math.inf

    def see(self, missing: Flags | None, index: int, fs: float) -> None:
        """Where no lead has a sample, in the block that starts at `index`; None if nowhere."""
        if missing is None:
            self._missing.set(index / fs, False)
            return
        for at in (0, *(np.flatnonzero(missing[1:] != missing[:-1]) + 1).tolist()):
            self._missing.set((index + at) / fs, bool(missing[at]))

    def blind(self, start: float, stop: float) -> bool:
        if start < self._start_s + SETTLING_S or stop > self.end_s:
            return True
        return any(spells.touch(start, stop) for spells in (self.lead_off, self._missing))

    def learning(self, t: float) -> bool:
        return t < self._start_s + LEARNING_S

    def doubtful(self, start: float, stop: float) -> bool:
        return self.blind(start, stop) or self.noisy.touch(start, stop)
