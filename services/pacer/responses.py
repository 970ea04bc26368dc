"""Whether the ECG answers a spike with a wave the size of a QRS.

A paced QRS is slow, and among tall narrow beats the beat finder may pass over it. That is no failure to
capture, so the ECG itself is asked. A spike's tail only decays, and a beat both rises and falls.
"""

import math
from collections import deque
from itertools import combinations
from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats
from services.dsp.history import History
from services.pacer.shapes import KEPT_S, Shapes

SKIPPED_S = 0.02  # the spike and its ringing
STEP_S, STEPS = 0.03, 15  # the median of each step is kept, which sheds noise and further spikes
WAVE_MV = 0.3  # more than a P wave
SMALL_WAVE_MV, SAME_MV = 0.12, 0.1  # a smaller one must stray far, or be this near one that was a beat
BULGE_MV, QRS_STEPS = 0.2, 7  # or stand this far out from a tail, and stray as far, within a QRS's time
ONSET_MV = 0.25  # within 25 ms: steeper than a P or T wave
RINGING = 0.05  # of a spike: what a filter may put before it


class _Trace(NamedTuple):
    after: Floats
    """(leads, `STEPS`), from the level before the spike."""
    under_way: bool


class Responses:
    def __init__(self, fs: float, leads: int) -> None:
        self._fs = fs
        self.shapes = Shapes(fs, leads)
        self._step, self._skipped = round(STEP_S * fs), round(SKIPPED_S * fs)
        self._ecg = History((leads,), (STEPS + 4) * self._step)
        self._awaited: deque[float] = deque()
        self._traces: dict[float, _Trace] = {}
        self._beats: deque[Floats] = deque(maxlen=4)

    def push(self, samples: Floats, origin: int, spikes: list[float]) -> None:
        """`origin` is the number of the first sample that it was ever given."""
        self._ecg.push(samples)
        self.shapes.push(samples, origin)
        self._awaited += spikes
        while self._awaited:
            t = self._awaited[0]
            at = round(t * self._fs) - origin
            if at + self._skipped + STEPS * self._step > self._ecg.end:
                return
            self._traces[self._awaited.popleft()] = self._trace(at)
            while (oldest := next(iter(self._traces))) < t - KEPT_S:
                del self._traces[oldest]

    def _trace(self, at: int) -> _Trace:
        step, start, third = self._step, at + self._skipped, round(self._step / 3)
        after = _median(self._ecg.span(start, start + STEPS * step).reshape(-1, STEPS, step))
        level = _median(self._ecg.span(at - step - 2 * third, at - 2 * third))
        onset = _median(self._ecg.span(at - third - third // 2, at - third // 2))
        spike_mv = np.ptp(self._ecg.span(at - third, at + third), axis=1)
        under_way = np.abs(onset - level) >= np.maximum(ONSET_MV, RINGING * spike_mv)
        return _Trace(after - level[:, None], bool(under_way.any()))

    def under_way(self, spike: float) -> bool:
        """Whether a QRS had begun before it. Cutting out the spike can take such a QRS with it."""
        return spike in self._traces and self._traces[spike].under_way

    def evoked(self, spike: float, until: float) -> bool:
        """Whether any lead shows a beat between the two."""
        steps = math.floor(min((until - spike - SKIPPED_S) / STEP_S, STEPS))
        if spike not in self._traces or steps < 3:
            return False
        trace = self._traces[spike].after[:, :steps]
        wave_mv, strays_mv = _wave_mv(trace), _strays_mv(trace)
        if strays_mv >= BULGE_MV and _bulge_mv(trace[:, :QRS_STEPS]) >= BULGE_MV:
            return True
        same = (np.ptp(trace - beat[:, :steps], axis=1).max() <= 2 * SAME_MV for beat in self._beats)
        return wave_mv >= WAVE_MV or (wave_mv >= SMALL_WAVE_MV and (strays_mv >= WAVE_MV or any(same)))

    def captured(self, spike: float) -> None:
        """The beat finder reported a QRS straight after it."""
        if spike in self._traces:
            self._beats.append(self._traces[spike].after)


def _median(samples: Floats) -> Floats:
    return np.sort(samples)[..., samples.shape[-1] // 2]


def _strays_mv(trace: Floats) -> float:
    """How far it goes where no tail does: beyond its own start, or past the level before the spike."""
    start = trace[:, :1]
    return float(np.abs(trace - trace.clip(np.minimum(start, 0), np.maximum(start, 0))).max())


def _bulge_mv(trace: Floats) -> float:
    """How far it stands out from any of its chords. A tail sags, so this finds a QRS that rides on one."""
    outward = np.where(trace[:, :1] < trace[:, -1:], -trace, trace)
    a, b, c = np.array(list(combinations(range(trace.shape[1]), 3))).T
    return float((outward[:, b] - (outward[:, a] * (c - b) + outward[:, c] * (b - a)) / (c - a)).max())


def _wave_mv(trace: Floats) -> float:
    """The lesser of the greatest rise and the greatest fall, in the lead where that is most."""
    rise = (trace - np.minimum.accumulate(trace, axis=1)).max(axis=1)
    fall = (np.maximum.accumulate(trace, axis=1) - trace).max(axis=1)
    return float(np.minimum(rise, fall).max())
