"""Desaturations, counted from one reading a second."""

import math
from collections import deque

BASELINE_S = 120
LASTING_S = 10  # the shortest event that sleep medicine scores
RECOVERY = 2  # percent: an oximeter's last digit flickers by one
GAP_S = 10  # after a longer dropout the old level is no baseline


class Desaturations:
    """Falls to `depth` or more under the highest of the last two minutes, for 10 s on end.

    One ends when SpO2 has risen by `RECOVERY` and is back within `depth`, or has risen by `depth`.
    The next is measured from there on.
    """

    def __init__(self, depth: float) -> None:
        self.count = 0
        self._depth = depth - 1e-3  # readings are single precision
        self._tops: deque[tuple[int, float]] = deque()  # seconds and readings, falling: the first is highest
        self._last_s = self._low_s = 0
        self._limit = self._nadir = math.inf

    def add(self, second: int, spo2: float) -> None:
        if second - self._last_s > GAP_S:
            self._forget()
        self._last_s = second
        if self._low_s >= LASTING_S:
            self._nadir = min(self._nadir, spo2)
            rise = spo2 - self._nadir
            if rise >= self._depth or (rise >= RECOVERY and spo2 > self._limit):
                self._forget()
        while self._tops and self._tops[-1][1] <= spo2:
            self._tops.pop()
        self._tops.append((second, spo2))
        while self._tops[0][0] < second - BASELINE_S:
            self._tops.popleft()
        if self._low_s < LASTING_S:
            self._limit = self._tops[0][1] - self._depth
            self._low_s = self._low_s + 1 if spo2 <= self._limit else 0
            self._nadir = min(self._nadir, spo2) if self._low_s else math.inf
            self.count += self._low_s == LASTING_S

    def _forget(self) -> None:
        self._tops.clear()
        self._low_s, self._nadir = 0, math.inf
