"""The pulse that follows each beat, as arterial pressure and as a pleth.

Each beat ejects a stroke that depends on how long the heart had to fill. The arteries answer every stroke
alike: a systolic wave, its reflection, and a slow run-off (a Windkessel).
"""

import math
from functools import cache

import numpy as np

from bus.signals import Channel, Role, Signal
from simulator.patient import lungs
from simulator.patient.chronicle import Chronicle
from simulator.patient.conduction import FIRST_BEAT_S
from simulator.patient.script import Script
from simulator.patient.stage import Stage
from simulator.patient.track import Track
from simulator.patient.waves import Array

_FS = 125.0
_MEMORY_S = 8.0  # by when a stroke has run off
_NORMAL_CYCLE_S = 0.75
_STILL_MMHG = 12.0  # what is left in the arteries when the heart stops
_TRANSIT_S = {Role.ABP: 0.12, Role.PLETH: 0.22}  # from the R peak to the wrist, and to the oximeter's output
_BREATH_SWING = 0.04  # of each stroke


def _filling(rr_s: float) -> float:
    return 1 - math.exp(-max(rr_s - 0.16, 0.01) / 0.45)


@cache
def _answer(role: Role) -> Array:
    """To one normal stroke. For pressure, a train of them has a mean of 1."""
    t = np.arange(round(_MEMORY_S * _FS)) / _FS

    def wave(peak_s: float, sharpness: float) -> Array:
        return np.asarray((t / peak_s * np.exp(1 - t / peak_s)) ** sharpness)

    filled = 1 - np.exp(-((t / 0.11) ** 2))
    if role is Role.PLETH:
        return np.asarray(0.8 * wave(0.15, 3.5) + 0.2 * wave(0.42, 22) + 0.35 * filled * np.exp(-t / 0.4))
    answer = 0.75 * wave(0.13, 3) + 0.14 * wave(0.42, 45) + filled * np.exp(-t / 2.2) * (1 - t / _MEMORY_S)
    return np.asarray(answer / answer.sum() * _FS * _NORMAL_CYCLE_S)


class PulseTrack(Track):
    chunk_s = 10.0

    def __init__(self, script: Script, chronicle: Chronicle, role: Role) -> None:
        name = "ABP" if role is Role.ABP else "Pleth"
        super().__init__(script, chronicle, Signal(role, _FS, (Channel(name),)))

    def _draw(self, t: Array, number: int) -> Array:
        role = self.signal.role
        answer = _answer(role)
        drawn = np.zeros(len(t) + 1)
        for beat_t, stroke, stage in self._strokes(t[0] - _MEMORY_S - 1, t[-1]):
            if role is Role.ABP:
                stroke *= stage.state.pressure - _STILL_MMHG
            # A stroke between two samples is shared between them.
            whole, late = divmod((beat_t + _TRANSIT_S[role]) * _FS, 1)
            for first, share in (
                (int(whole) - number * len(t), 1 - late),
                (int(whole) + 1 - number * len(t), late),
            ):
                if -len(answer) < first < len(t):
                    part = answer[max(-first, 0) : len(t) - first]
                    drawn[max(first, 0) : max(first, 0) + len(part)] += stroke * share * part
        noise = self._chance(number).standard_normal(len(t))
        return _STILL_MMHG + drawn[:-1] + 0.15 * noise if role is Role.ABP else drawn[:-1] + 0.002 * noise

    def _strokes(self, start: float, stop: float) -> list[tuple[float, float, Stage]]:
        """When each is ejected, and its size beside a normal one."""
        stages = self._chronicle.stages(start, stop)
        beats = [(beat.t, beat.rr_s, beat.label) for beat in self._chronicle.events(start, stop).beats]
        if start < 0 and stages[0].rate:  # the heart was beating before the run began
            cycle_s = 60 / stages[0].rate
            beats[:0] = [(t, cycle_s, "N") for t in np.arange(FIRST_BEAT_S - cycle_s, start, -cycle_s)[::-1]]
        strokes = []
        for t, rr_s, label in beats:
            while len(stages) > 1 and stages[1].at <= t:
                stages = stages[1:]
            stage = stages[0]
            if stage.rate:
                cycle_s = 60 / stage.rate
                stroke = stage.flow * cycle_s / _NORMAL_CYCLE_S
                if rr_s < math.inf:
                    stroke *= min(_filling(rr_s) / _filling(cycle_s), 1.4)
                if label == "V" and rr_s < 0.85 * cycle_s:  # early, and with no push from the atria
                    stroke *= 0.6
                swing = _BREATH_SWING * stage.chest(t) if lungs.breathes(stage, t) else 0.0
                strokes.append((t, stroke * (1 - swing), stage))
        return strokes


class PulseRateTrack(Track):
    """What an oximeter would count: the mean rate of the last few beats, and nothing without a pulse."""

    _WINDOW_S = 8.0

    def __init__(self, script: Script, chronicle: Chronicle) -> None:
        super().__init__(script, chronicle, Signal(Role.PULSE, 1.0, (Channel("Pulse"),)))

    def _draw(self, t: Array, number: int) -> Array:
        rates = np.full(len(t), np.nan)
        for i, now in enumerate(t):
            beats = self._chronicle.events(now - self._WINDOW_S, now).beats
            if len(beats) > 1 and now < self._chronicle.stages(now, now)[0].pulseless_from:
                rates[i] = round(60 * (len(beats) - 1) / (beats[-1].t - beats[0].t))
        return rates
