"""Finds pacemaker pulses in an ECG.

A pulse is told from a QRS by being over within a few milliseconds, and from mains or muscle noise by
standing alone. One too brief to show can still be known by its tail, which starts with a sheer edge.
"""

import math
from typing import NamedTuple

import numpy as np

from services.dsp.exact import Flags, Floats
from services.dsp.history import History

MIN_RATE_HZ = 100.0  # below this a QRS can be a single sample wide
EDGE_S = 0.004  # each way: a front end's rise time, and under half that of the narrowest QRS
HALF_WIDTH_S = 0.006  # of a 2 ms pulse that has been through a front-end filter
SIDE_S = 0.028  # how far each way a pulse is compared with its surroundings
MIN_MV = 0.2  # a smaller pulse cannot pass for a QRS
HUGE_MV = 5.0  # twice what the tallest, narrowest QRS bends within `HALF_WIDTH_S`

# Fractions of a pulse's own size.
NARROW = 0.8  # lost within `HALF_WIDTH_S`; the apex of a 40 ms QRS loses about half
HUGE_NARROW = 0.4  # enough where the size alone rules out a QRS
DOMINANT = 0.6  # of the whole swing around it, which a notch in a QRS is not
ALONE = 0.25  # the most that the signal may bend on either side, on average
SHEER = 0.85  # of the whole swing, crossed within twice `EDGE_S`
TWIN = 0.45  # of its height, lost within `EDGE_S` by each of two pulses; no wave of a QRS loses a third


class Spike(NamedTuple):
    at: int
    """The number of its sample."""
    lead: int
    size_mv: float
    """Of its peak: signed, as recorded."""


class SpikeFinder:
    """Takes finite samples. A spike is reported once `sight` samples after it have arrived."""

    def __init__(self, fs: float, leads: int) -> None:
        self._edge = max(math.floor(EDGE_S * fs + 0.25), 1)
        self._half = max(round(HALF_WIDTH_S * fs), 1)
        self.sight = max(round(SIDE_S * fs), 5)
        self._near = np.arange(-self.sight, self.sight + 1)
        self._raw = History((leads,), 2 * self.sight + 1)
        self._searched = self.sight
        self._resolves_edges = self._edge / fs < 1.3 * EDGE_S

    def push(self, block: Floats) -> list[Spike]:
        self._raw.push(block)
        start, stop, edge = self._searched, self._raw.end - self.sight, self._edge
        if stop <= start:
            return []
        self._searched = stop
        bend = np.abs(bends(self._raw.span(start - edge - 1, stop + edge + 1), edge))
        if bend.max() <= MIN_MV / 2:
            return []
        middle = bend[:, 1:-1]
        leads, ats = ((middle > MIN_MV / 2) & (middle > bend[:, :-2]) & (middle >= bend[:, 2:])).nonzero()
        windows = self._raw.windows(start - self.sight, stop - start, len(self._near))[leads, ats]
        swing = windows.max(axis=1) - windows.min(axis=1)
        centre = self.sight
        size = windows[:, centre] - (windows[:, centre - self._half] + windows[:, centre + self._half]) / 2
        steps = windows[:, centre - 2 * edge : centre + 2 * edge + 1]
        lags = {1, 2, edge, 2 * edge}
        jump = np.max([np.abs(steps[:, lag:] - steps[:, :-lag]).max(axis=1) for lag in lags], axis=0)
        steep = ((np.abs(size) >= HUGE_NARROW * swing) | (jump >= SHEER * swing)).nonzero()[0]
        if not steep.size:
            return []
        windows, size, swing, jump = windows[steep], size[steep], swing[steep], jump[steep]
        twin = self._is_twin(windows) | self._is_twin(windows[:, ::-1])
        found = twin | self._is_pulse(windows, np.abs(size), swing) | self._is_tail(windows, jump, swing)
        apart = windows[found] - np.sort(windows[found])[:, [centre]]
        pulses = apart[:, centre - 2 * edge : centre + 2 * edge + 1]
        peaks = pulses[np.arange(len(pulses)), np.abs(pulses).argmax(axis=1)]
        rows = zip(ats[steep[found]].tolist(), leads[steep[found]].tolist(), peaks.tolist(), strict=True)
        return sorted(Spike(start + at, lead, mv) for at, lead, mv in rows)

    def _is_pulse(self, windows: Floats, size: Floats, swing: Floats) -> Flags:
        flanks = np.sort(windows[:, np.abs(self._near) > self._half], axis=1)
        height = np.abs(windows[:, self.sight] - flanks[:, flanks.shape[1] // 2])
        narrow = (size >= NARROW * height) & (
            np.minimum(size, height) >= np.maximum(DOMINANT * swing, MIN_MV)
        )
        huge = (size >= HUGE_MV) & (size >= HUGE_NARROW * swing)
        aside = np.abs(self._near[self._edge : -self._edge]) > self._half + self._edge
        bend = np.abs(bends(windows, self._edge))
        alone = bend[:, aside].sum(axis=1) <= ALONE * aside.sum() * bend[:, self.sight - self._edge]
        pulse: Flags = (narrow | huge) & alone
        return pulse

    def _is_twin(self, windows: Floats) -> Flags:
        """Calm before it, and another pulse after it: a biventricular pair, of which neither is alone."""
        edge, centre, clear = self._edge, self.sight, self.sight - self._half - self._edge
        bend = np.abs(bends(windows, edge))
        height = np.abs(windows - windows[:, clear - 1 : clear])
        own, other = bend[:, centre - edge], bend[:, -(clear - edge + 1) :].max(axis=1)
        sharp = (own >= TWIN * height[:, centre]) & (
            other >= TWIN * height[:, -clear - 1 : -edge].max(axis=1)
        )
        calm = height[:, :clear].max(axis=1) <= (1 - SHEER) * own
        large = (height[:, centre] >= np.maximum(TWIN * own, 2 * MIN_MV)) & (other >= ALONE * own)
        twin: Flags = sharp & calm & large & self._resolves_edges
        return twin

    def _is_tail(self, windows: Floats, jump: Floats, swing: Floats) -> Flags:
        """Level, then a sheer edge, then all or part of the way back. A clipped QRS stays up."""
        clear = self.sight - 3 * self._edge
        calm = (windows[:, 1:] + windows[:, :-1]) / 2  # a resampler's ringing alternates, and so cancels
        before = calm[:, :clear]
        after = calm[:, -clear:] - before[:, -1:]
        first, middle, last = after[:, 0], after[:, clear // 2], after[:, -1]
        slack = (1 - SHEER) * swing
        back = np.abs(after).max(axis=1) <= slack
        decays = ((first * last > 0) | (np.abs(last) <= slack)) & (np.abs(last) < 0.98 * np.abs(first))
        smooth = np.abs(np.abs(middle) - np.sqrt(np.abs(first * last))) <= slack
        sheer = (jump >= np.maximum(SHEER * swing, MIN_MV)) & (np.ptp(before, axis=1) <= slack)
        tail: Flags = sheer & (back | (decays & smooth)) & self._resolves_edges
        return tail


def bends(samples: Floats, lag: int) -> Floats:
    """How far each sample lies from the mean of those `lag` before and after it."""
    return samples[..., lag:-lag] - (samples[..., : -2 * lag] + samples[..., 2 * lag :]) / 2
