"""Breathing, its pauses, and the saturation that follows them."""

import math
from collections import deque

import numpy as np

from bus.signals import Channel, Role, Signal
from simulator.patient.chronicle import Chronicle
from simulator.patient.script import Script
from simulator.patient.stage import Stage, stages
from simulator.patient.track import Track
from simulator.patient.waves import Array

_FS = 62.5
_LAST_BREATH_S = 10.0  # breathing outlasts the pulse by this long
_STRAIN = 0.3  # the chest's movement against a closed airway, beside a normal breath
_GASP, _GASP_S = 0.6, 6.0  # the first breaths after an apnea are deeper by this share, for about this long
_EASE_S = 0.6  # the chest takes this long to come to rest, or to start

_SETTLE_S = 30.0  # the time constant with which the saturation moves to a new level
_IN_ARREST = 75.0
_CIRCULATION_S = 12  # from the lungs to the finger
_STORE_S = 8.0  # the lungs' store of oxygen hides the start of an apnea
_FALL = 0.4  # percent a second, once that is spent
_DEEPEST = 45.0
_RECOVER_S = 5.0
_AVERAGING_S = 3.0  # the oximeter's own


def _apnea_clock(stage: Stage, t: float) -> tuple[float, float]:
    """How long ago the latest apnea began, and how long it lasts."""
    breathing = stage.state.breathing
    since_s, length_s = t - stage.apnea_from, breathing.apnea_s or math.inf
    return since_s % (length_s + breathing.recovery_s) if breathing.recovery_s else since_s, length_s


def in_apnea(stage: Stage, t: float) -> bool:
    if stage.state.breathing.apnea == "none":
        return False
    since_s, length_s = _apnea_clock(stage, t)
    return 0 <= since_s < length_s


def breathes(stage: Stage, t: float) -> bool:
    return not in_apnea(stage, t) and t < stage.pulseless_from + _LAST_BREATH_S


def _depth(stage: Stage, t: float) -> float:
    """Of the chest's movement, beside a normal breath."""
    apnea = stage.state.breathing.apnea
    if not breathes(stage, t):
        return _STRAIN if apnea == "obstructive" and t < stage.pulseless_from + _LAST_BREATH_S else 0.0
    if apnea == "none":
        return 1.0
    since_s, length_s = _apnea_clock(stage, t)
    return 1 + _GASP * math.exp(min(length_s - since_s, 0) / _GASP_S)


class RespTrack(Track):
    """The chest's movement, as impedance shows it: a normal breath rises from 0 to about 1."""

    chunk_s = 16.0

    def __init__(self, script: Script, chronicle: Chronicle) -> None:
        super().__init__(script, chronicle, Signal(Role.RESP, _FS, (Channel("Resp"),)))

    def _draw(self, t: Array, number: int) -> Array:
        # The depth is read on a coarse grid and a little late, which eases each change and keeps it causal.
        grid = np.arange(math.floor(t[0] / _EASE_S) - 1, t[-1] / _EASE_S + 1) * _EASE_S
        depths = [_depth(stage, at) for stage, part in self._staged(grid) for at in grid[part].tolist()]
        breaths = np.empty(len(t))
        for stage, part in self._staged(t):
            breaths[part] = stage.breaths_by(0.0) + t[part] * stage.state.breathing.rate / 60
        angle = 2 * np.pi * breaths
        chest = 0.5 - 0.5 * np.cos(angle + 0.3 * (1 - np.cos(angle)))  # in is quicker than out
        uneven = 1 + 0.07 * np.sin(0.171 * angle) + 0.05 * np.sin(0.293 * angle + self._script.seed % 7)
        noise = 0.004 * self._chance(number).standard_normal(len(t))
        return np.asarray(np.interp(t - _EASE_S, grid, depths) * uneven * chest + noise)


class Spo2Track(Track):
    """Whole percent once a second: the level that the state sets, less what apneas have cost."""

    def __init__(self, script: Script, chronicle: Chronicle) -> None:
        super().__init__(script, chronicle, Signal(Role.SPO2, 1.0, (Channel("SpO2"),)))
        self._rewind()

    def _rewind(self) -> None:
        self._stages = stages(self._script)
        self._stage = next(self._stages)
        self._ahead = next(self._stages, None)
        self._second, self._level = 0, self._stage.state.spo2
        self._held_s = self._shown_debt = 0.0
        self._debts = deque([0.0] * _CIRCULATION_S, _CIRCULATION_S)  # from the finger back to the lungs

    def _draw(self, t: Array, number: int) -> Array:
        if t[0] < self._second:
            self._rewind()
        return np.array([self._at(second) for second in t.tolist()], float)

    def _at(self, second: float) -> int:
        while self._second < second:
            self._second += 1
            while self._ahead and self._ahead.at <= self._second:
                self._stage, self._ahead = self._ahead, next(self._stages, None)
            stage, debt = self._stage, self._debts[-1]
            target = (
                stage.state.spo2 if stage.pulseless_from == math.inf else min(_IN_ARREST, stage.state.spo2)
            )
            self._level += (target - self._level) / _SETTLE_S
            if in_apnea(stage, self._second):
                self._held_s += 1
                debt += _FALL * min(self._held_s / _STORE_S, 1) * (1 - debt / _DEEPEST)
            else:
                self._held_s, debt = 0.0, debt * (1 - 1 / _RECOVER_S)
            self._shown_debt += (self._debts[0] - self._shown_debt) / _AVERAGING_S
            self._debts.append(debt)
        return round(self._level - self._shown_debt)
