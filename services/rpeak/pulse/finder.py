"""The pulses of one channel: which upstrokes are pulses, and which are dicrotic waves or ripples."""

import math
from collections import deque
from statistics import median

import numpy as np

from bus.messages import Pulse, Samples
from bus.signals import Block, Role, Signal
from services.rpeak.pulse.shape import Shape, measure
from services.rpeak.pulse.trust import Trust
from services.rpeak.pulse.wave import BEHIND_S, Upstroke, Wave

TICK_S = 0.16  # samples wait this long at most, so that short blocks cost little
WEAKEST = 0.25  # of the usual slope: an early beat may eject this little
DOUBTFUL = 0.18  # of the usual slope: not counted, but it may have been a pulse
PAUSE_S = 5.0  # for this long after a clean pulse, what is far smaller is a pause and not a change of gain
USUAL_OF = 5  # pulses
DICROTIC_S = 0.5  # the dicrotic wave comes within this long of the upstroke, even at a slow rate
DICROTIC = 0.55  # of that upstroke's slope, wherever it starts
HIGH_DICROTIC = 0.8  # of that slope, where it starts from a notch that is still high
HIGH_NOTCH = 0.25  # of the pulse's height below its steepest point: a foot lies about 0.5 below
NOISE_FUZZ = 1.2  # an upstroke with more is not worth reporting
HEIGHTS = {
    Role.PLETH: (0.0, math.inf),
    Role.ABP: (5.0, 200.0),  # mmHg: less is no circulation to rely on, and more is a flush
}


class PulseFinder:
    def __init__(self, bed: str, signal: Signal) -> None:
        self._bed, self._signal = bed, signal
        self._wave = wave = Wave(signal.fs)
        self._trust = Trust(HEIGHTS[signal.role])
        self._tick = wave.count(TICK_S)
        self._memory = wave.count(BEHIND_S)
        self._origin: int | None = None
        self._waiting: list[Block] = []
        self._waiting_count = 0
        self._slopes: deque[float] = deque(maxlen=USUAL_OF)
        self._dicrotics: deque[float] = deque(maxlen=USUAL_OF)
        self._rises: deque[Upstroke] = deque()
        self._last: Shape | None = None
        self._last_at = self._clean_at = -self._memory
        self._unbroken = False
        self._hole = -1

    def push(self, block: Samples) -> list[Pulse]:
        if self._origin is None:
            self._origin = block.index
        self._waiting.append(block.data[0])
        self._waiting_count += block.data.shape[1]
        wave = self._wave
        due = self._waiting_count - self._waiting_count % (self._tick * wave.stride)
        if not due:
            return []
        joined = np.concatenate(self._waiting)
        self._waiting, self._waiting_count = [joined[due:]], len(joined) - due
        first = wave.slope.end - wave.ahead
        upstrokes = wave.push(joined[:due])
        holes = first + np.flatnonzero(np.isnan(wave.slope.span(first, wave.slope.end - wave.ahead)))
        pulses = []
        for upstroke in upstrokes:
            if holes.size and holes[0] < upstroke.at:
                self._hole = int(holes[holes.searchsorted(upstroke.at) - 1])
            if self._is_pulse(upstroke) and (pulse := self._report(upstroke, self._origin)):
                pulses.append(pulse)
        if holes.size:
            self._hole = int(holes[-1])
        return pulses

    def _is_pulse(self, upstroke: Upstroke) -> bool:
        self._rises.append(upstroke)
        while self._rises[0].at < upstroke.at - self._memory:
            self._rises.popleft()
        if self._last and self._is_dicrotic(upstroke, self._last):
            share = upstroke.slope / self._last.slope
            # A dicrotic wave follows every pulse. One that stands out may have been an early beat.
            self._unbroken &= share < median(self._dicrotics) + DOUBTFUL
            self._dicrotics[-1] = max(self._dicrotics[-1], share)
            return False
        # The steepest of late forgets an artefact or a change of gain within one slow cycle.
        usual = min(max(rise.slope for rise in self._rises), median(self._slopes or [math.inf]))
        if self._trust.has_faded(upstroke.slope) and upstroke.at - self._clean_at < PAUSE_S * self._wave.fs:
            return False
        if DOUBTFUL * usual <= upstroke.slope < WEAKEST * usual:
            self._unbroken = False
        return upstroke.slope >= WEAKEST * usual

    def _is_dicrotic(self, upstroke: Upstroke, last: Shape) -> bool:
        wave = self._wave
        if upstroke.at - self._last_at > DICROTIC_S * wave.fs:
            return False
        share = upstroke.slope / last.slope
        if share < DICROTIC:
            return True
        between = wave.slope.span(self._last_at, upstroke.at)
        if share < HIGH_DICROTIC:
            return bool(between.cumsum().min() / wave.fs > -HIGH_NOTCH * last.height)
        return bool(share < 1 / DICROTIC and between.min() > 0)  # a shoulder on the same upstroke

    def _report(self, upstroke: Upstroke, origin: int) -> Pulse | None:
        wave, since = self._wave, upstroke.at - self._last_at
        shape = measure(wave, upstroke, since, self._last)
        if shape is None:
            self._unbroken = False
            return None
        unbroken = self._unbroken and self._hole < self._last_at
        self._slopes.append(upstroke.slope)
        self._dicrotics.append(0.0)
        self._last, self._last_at = shape, upstroke.at
        self._unbroken = shape.fuzz < NOISE_FUZZ and shape.height >= HEIGHTS[self._signal.role][0] / 2
        if not self._unbroken:
            self._trust.restart()
            return None
        if clean := self._trust.judge(shape):
            self._clean_at = upstroke.at
        ticks = (upstroke.at + wave.ahead) // self._tick + 1
        return Pulse(
            bed=self._bed,
            t=origin / self._signal.fs + upstroke.at / wave.fs - wave.lag_s,
            t_emit=(origin + ticks * self._tick * wave.stride - 1) / self._signal.fs,
            role=self._signal.role,
            interval_s=shape.since_s if unbroken else None,
            clean=clean,
        )
