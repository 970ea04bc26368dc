"""The turning points of a wave, with hysteresis."""

from collections import deque
from typing import NamedTuple

STALE_S = 6.0  # a rise or fall is measured over no longer, so that a drifting baseline is no breath


class Turn(NamedTuple):
    """The wave has just moved far enough from its last extreme."""

    t: float
    rising: bool
    size: float
    """Of the swing that ended at that extreme."""


class Swings:
    def __init__(self, fs: int) -> None:
        self._period_s = 1 / fs
        self._recent: deque[float] = deque(maxlen=round(STALE_S * fs))
        self._sign = -1.0
        self._extreme = self._origin = 0.0

    def restart(self) -> None:
        self._recent.clear()

    def push(self, values: list[float], start_s: float, least: float) -> list[Turn]:
        """The turns by more than `least`."""
        if not self._recent:
            self._extreme = self._origin = values[0]
        else:
            self._extreme = min(max(self._extreme, min(self._recent)), max(self._recent))
        turns = []
        for number, value in enumerate(values):
            onward = self._sign * (value - self._extreme)
            if onward > 0:
                self._extreme = value
            elif -onward > least:
                t = start_s + number * self._period_s
                turns.append(Turn(t, self._sign < 0, abs(self._extreme - self._origin)))
                self._sign, self._origin, self._extreme = -self._sign, self._extreme, value
        self._recent.extend(values)
        return turns
