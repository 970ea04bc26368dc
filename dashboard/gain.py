"""Which ECG lead to show, and how large to draw each signal."""

import math

import numpy as np

from bus.signals import Block
from dashboard.trace import Trace

STEPS_MV = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0)  # the first keeps noise small at the highest gain
SIGNAL_MV = 0.15  # EC13: a deflection of this size is not a QRS
FLAT_MV = 0.05  # well under SIGNAL_MV, so that the choice of lead does not chatter
STRETCH_S = 2.0  # holds a beat at any rate from 30 a minute
OUTLIER = 3.0  # times the usual peak; an artefact beyond it is clipped and does not shrink the beats
SLACK = 1.3  # room that a smaller scale must have to spare before it is chosen
MARGIN = 0.06  # of a signal's swing, left free above and below it


class Gain:
    """The millivolts at the bottom and the top of the trace.

    The scale widens as soon as the beats need it. It narrows only while the heart beats, so the
    line stays flat in asystole.
    """

    def __init__(self) -> None:
        self.bottom, self.top = -0.5, 1.5

    def fit(self, low: Block, high: Block, column_s: float, *, beating: bool) -> None:
        stretches = np.arange(0, len(low), max(round(STRETCH_S / column_s), 1))
        below, above = -np.fmin.reduceat(low, stretches), np.fmax.reduceat(high, stretches)
        live = np.fmax(below, above) >= SIGNAL_MV
        if not live.any():
            return
        self.bottom = -_extent(-self.bottom, below[live], beating)
        self.top = _extent(self.top, above[live], beating)


def _extent(present: float, peaks: Block, beating: bool) -> float:
    """How far the scale should reach to one side of the baseline."""
    ordered = sorted(peaks.tolist())
    need = min(ordered[-1], OUTLIER * ordered[len(ordered) // 2])
    if need > present:
        return _step(need)
    return min(present, _step(need * SLACK)) if beating else present


def _step(mv: float) -> float:
    return next((step for step in STEPS_MV if step >= mv), STEPS_MV[-1])


class Range:
    """The bottom and the top of a trace that has no baseline, such as the pleth.

    Like `Gain` it widens at once, and narrows only while `alive`, so that a flat line stays flat.
    """

    def __init__(self, step: float = 0.0) -> None:
        """Both ends are multiples of `step`, where the unit means something."""
        self._step = step
        self._fitted = False
        self.bottom, self.top = 0.0, step or 1.0

    def fit(self, recent: Block, *, alive: bool) -> None:
        low, high = (
            float(np.fmin.reduce(recent, initial=np.nan)),
            float(np.fmax.reduce(recent, initial=np.nan)),
        )
        if math.isnan(low):
            return
        room = max(MARGIN * (high - low), 1e-4 * abs(high), 1e-9)  # float32 must tell the ends apart
        bottom, top = low - room, high + room
        if self._step:
            bottom, top = math.floor(low / self._step) * self._step, math.ceil(top / self._step) * self._step
        if not self._fitted or (alive and (top - bottom) * SLACK < self.top - self.bottom):
            self.bottom, self.top, self._fitted = bottom, top, True
        if low < self.bottom:
            self.bottom = bottom
        if high > self.top:
            self.top = top


def choose_lead(trace: Trace, present: int) -> int:
    """Stay on a lead until it is flat while another shows a signal, or off while another is on."""
    swing = _swing(trace, present)
    if swing is not None and swing >= FLAT_MV:
        return present
    swings = {lead: mv for lead in range(len(trace.channels)) if (mv := _swing(trace, lead)) is not None}
    fallback = present if swing is not None else next(iter(swings), present)
    return next((lead for lead, mv in swings.items() if mv >= SIGNAL_MV), fallback)


def _swing(trace: Trace, lead: int) -> float | None:
    """A lead's latest size from trough to peak; None if it is missing or at the rail."""
    data = trace.read(lead, trace.end - trace.signal.count_through(STRETCH_S), trace.end)
    data = data[~np.isnan(data) & ~trace.at_rail(lead, data, data)]
    return float(data.max()) - float(data.min()) if len(data) else None
