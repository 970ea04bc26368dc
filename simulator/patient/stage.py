"""The stretch of time from one step to the next, and what is true all through it."""

import itertools
import math
import random
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from simulator.patient import pacemaker
from simulator.patient.paced import PacedHeart
from simulator.patient.rhythms import RHYTHMS
from simulator.patient.script import Brain, Breathing, Script, State

_TRIAL_S = 120.0  # long enough to know the mean rate of fibrillating atria to about 2%
_SETTLING_S = 3.0
_REGULAR = 0.1  # no interval is further than this share from the mean
_TACHYCARDIA = 100.0  # a slower ventricular rhythm is an accelerated escape
_PULSELESS = 0.25  # of the normal flow of blood
# The flow of blood against the rate: a slow heart cannot make it up by stroke, and a fast one cannot fill.
_FLOW = ((0, 30, 60, 80, 150, 200, 300), (0, 0.6, 0.92, 1, 1, 0.7, 0.3))


class Stage(Struct, frozen=True):
    at: float
    state: State
    rate: float
    """The mean ventricular rate that the state produces."""
    regular: bool
    flow: float
    """Of blood, as a share of the normal."""
    breaths: float
    """How many have been drawn by `at`, with the fraction."""
    apnea_from: float
    """When the present pattern of apneas began."""
    pulseless_from: float
    """Infinite while there is a pulse."""

    @property
    def shows(self) -> tuple[str, ...]:
        """The rhythm's conditions, less any that this state has taken away."""
        backed_up = self.state.escape_rate or pacemaker.mode_of(self.state) != "off"
        absent = {"vtach": self.rate <= _TACHYCARDIA, "pause": backed_up}
        return tuple(name for name in RHYTHMS[self.state.rhythm].shows if not absent.get(name))

    def breaths_by(self, t: float) -> float:
        return self.breaths + (t - self.at) * self.state.breathing.rate / 60

    def chest(self, t: float) -> float:
        """From -1, breathed out, to 1."""
        return -math.cos(2 * math.pi * self.breaths_by(t))


def stages(script: Script) -> Iterator[Stage]:
    before: Stage | None = None
    for step in script.timeline():
        at, state = step.at, step.state
        rate, regular = _produced(state)
        flow = float(np.interp(rate, *_FLOW)) * RHYTHMS[state.rhythm].output
        breaths = before.breaths_by(at) if before else random.Random(script.seed).random()
        apnea_from = at
        if before and replace(before.state.breathing, rate=state.breathing.rate) == state.breathing:
            apnea_from = before.apnea_from
        pulseless_from = min(before.pulseless_from if before else at, at) if flow < _PULSELESS else math.inf
        before = Stage(at, state, rate, regular, flow, breaths, apnea_from, pulseless_from)
        yield before


def _produced(state: State) -> tuple[float, bool]:
    rhythm = RHYTHMS[state.rhythm]
    ectopy = state.pac_every or state.pvc_every or rhythm.pac_every or rhythm.pvc_every or rhythm.pause_every
    if not ectopy and not state.escape_rate and pacemaker.mode_of(state) == "off" == rhythm.mode:
        if not rhythm.rate:
            return 0.0, False
        steady = rhythm.atria != "fibrillation" and len(rhythm.pr_s) == 1 and rhythm.focus != "torsades"
        return float(state.rate or rhythm.rate), steady and state.variability <= _REGULAR
    rate, regular = _trial(replace(state, variability=0, breathing=Breathing(), brain=Brain()))
    return rate, regular and state.variability <= _REGULAR


@lru_cache(maxsize=256)
def _trial(state: State) -> tuple[float, bool]:
    """Where timers compete, the only way to know the rate is to let a heart run."""
    heart = PacedHeart(seed=0)
    heart.enter(0.0, state, lambda _: 0.0, rested=True)
    heart.run(_TRIAL_S)
    times = [beat.t for beat in heart.events.beats if beat.t > _SETTLING_S]
    if len(times) < 2:
        return 0.0, False
    mean_s = (times[-1] - times[0]) / (len(times) - 1)
    regular = all(abs(b - a - mean_s) <= _REGULAR * mean_s for a, b in itertools.pairwise(times))
    return round(60 / mean_s, 2), regular
