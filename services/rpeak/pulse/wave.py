"""A pleth or a pressure at a modest rate, as its smoothed slope and the upstrokes in that."""

from typing import NamedTuple

import numpy as np

from bus.signals import Block
from services.dsp.exact import Floats
from services.dsp.history import History

RATE_HZ = 50.0  # the least that it is thinned to: a pulse has little above 10 Hz
SMOOTH_S = 0.08  # each side of the slope's centre: about as long as the quickest upstroke
APART_S = 0.16  # of two rises this close only the steeper can be a pulse: 240 a minute is 0.25 s
AHEAD_S = 0.26  # a pulse has crested this long after its steepest point
BEHIND_S = 2.6  # a whole cycle at 25 a minute
WRAP = 6.0  # a step this many times those on both sides, and against them, is a counter that overflowed


class Upstroke(NamedTuple):
    at: int
    """The steepest point, in thinned samples."""
    slope: float
    """Units a second."""


class Wave:
    """Every sum is taken in one fixed order, so any scale gives the same bits for any block size."""

    def __init__(self, fs: float) -> None:
        self.stride = max(int(fs / RATE_HZ), 1)
        self.fs = fs / self.stride
        self.ahead = self.count(AHEAD_S)
        self._reach = self.count(SMOOTH_S)
        taps = np.hanning(2 * self._reach + 1)[1:-1] if self._reach > 1 else np.ones(1)
        self._taps = (taps / taps.sum() * self.fs).tolist()
        self._apart = np.arange(-self.count(APART_S), self.count(APART_S) + 1)
        self._raw = History((), 3, fill=np.nan)
        self._steps = History((), len(taps), fill=np.nan)
        self.slope = History((), self.count(BEHIND_S) + 2 * self.ahead + 2, fill=np.nan)
        """NaN about a missing sample."""
        self.fuzz = History((), self.count(BEHIND_S) + 2 * self.ahead + 2, fill=np.nan)
        """What the smoothing took from the slope."""
        self.lag_s = (len(taps) // 2) / self.fs + (1.5 - (self.stride - 1) / 2) / fs
        """How much earlier a thinned sample is in the signal than its number says."""

    def count(self, seconds: float) -> int:
        return max(round(seconds * self.fs), 1)

    def push(self, block: Block) -> list[Upstroke]:
        """Take a whole number of strides. Each upstroke comes once `ahead` more samples have."""
        steps = self._unwrapped_steps(block).reshape(-1, self.stride).cumsum(axis=1)[:, -1]
        first, count, width = self._steps.end, len(steps), len(self._taps)
        self._steps.push(steps)
        recent = self._steps.span(first - width + 1, first + count)
        slope = np.zeros(count)
        for shift, tap in enumerate(self._taps):
            slope += tap * recent[shift : shift + count]
        self.slope.push(slope)
        self.fuzz.push(recent[width // 2 : width // 2 + count] * self.fs - slope)

        start = first - self.ahead
        near = self.slope.span(start - 1, start + count + 1)
        middle = near[1:-1]
        tops = np.flatnonzero((middle > 0) & (middle > near[:-2]) & (middle >= near[2:]))
        if not tops.size:
            return []
        tops = tops[middle[tops] >= self.slope.around(start + tops, self._apart).max(axis=1)]
        return [Upstroke(start + top, float(middle[top])) for top in tops.tolist()]

    def _unwrapped_steps(self, block: Block) -> Floats:
        self._raw.push(np.where(np.isfinite(block), block, np.nan).astype(np.float64))
        raw = self._raw.span(self._raw.end - len(block) - 3, self._raw.end)
        steps = raw[1:] - raw[:-1]
        before, step, after = steps[:-2], steps[1:-1], steps[2:]
        beside = (before + after) / 2
        wraps = (before * after > 0) & (step * beside < -WRAP * beside * beside)
        return np.where(wraps, beside, step)
