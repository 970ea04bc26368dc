"""Which candidates are beats."""

from collections import deque
from statistics import median
from typing import NamedTuple

from services.rpeak.candidates import Candidate
from services.rpeak.what import FS, thresholds

REFRACTORY = 0.19 * FS  # the ventricles cannot fire again sooner
T_WAVE = 0.38 * FS
FLOOR_MV = 0.3


class Found(NamedTuple):
    peak: float
    decided: int


class BeatPicker:
    def __init__(self, leads: int) -> None:
        self._beats: deque[Candidate] = deque(maxlen=8)
        self._level = [0.0] * leads

    def push(self, candidates: list[Candidate], searched: int) -> list[Found]:
        found = []
        for c in candidates:
            levels = [max(min(a, b), 0.05) for a, b in zip(self._level, c.recent, strict=True)]
            weights = [(a / (b + 0.1 * a + 0.01)) ** 2 for a, b in zip(levels, c.background, strict=True)]
            size = sum(w * h / a for w, h, a in zip(weights, c.height, levels, strict=True)) / sum(weights)
            noise = sum(w * b / a for w, b, a in zip(weights, c.background, levels, strict=True)) / sum(
                weights
            )
            if max(c.swing) < FLOOR_MV or size < thresholds(noise)[0] or c.at < 0.1 * FS:
                continue
            if self._beats:
                since = c.at - self._beats[-1].at
                if since < REFRACTORY or (
                    since < T_WAVE and sum(c.height) < 0.55 * sum(self._beats[-1].height)
                ):
                    continue
            self._beats.append(c)
            self._level = [median(lead) for lead in zip(*(b.height for b in self._beats), strict=True)]
            found.append(Found(c.peak[self._level.index(max(self._level))], c.at))
        return found
