"""When the heart beats."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bus.truth import Truth
from simulator.patient import waves
from simulator.patient.script import Script, State, Step

BREATH_HZ = 0.25
_FIRST_BEAT_S = 0.4  # leaves room for its P wave

RHYTHMS: dict[str, waves.Shape | None] = {"sinus": waves.sinus, "ec13": waves.ec13, "asystole": None}


@dataclass(frozen=True)
class Heartbeat:
    t: float
    """The R peak."""
    shape: waves.Shape
    state: State


@dataclass(frozen=True)
class Change:
    t: float
    state: State
    truth: Truth


def events(script: Script) -> Iterator[Heartbeat | Change]:
    """Every beat and every change of state, in order of time."""
    phase = np.random.default_rng(script.seed).uniform(0, 2 * math.pi)
    timeline = script.timeline()
    step: Step | None = next(timeline)
    last: float | None = None  # the latest beat, unless the heart has stood still since
    while step:
        following = next(timeline, None)
        state, shape = step.state, RHYTHMS[step.state.rhythm]
        onset = step.at if last is None else last
        truth = Truth(t=onset, t_emit=step.at, rhythm=state.rhythm, rate=state.rate if shape else 0.0)
        yield Change(step.at, state, truth)
        while shape:
            if last is None:
                t = step.at + _FIRST_BEAT_S
            else:
                swing = state.variability * math.sin(2 * math.pi * BREATH_HZ * last + phase)
                t = max(last + 60 / state.rate * (1 + swing), step.at)
            if following and t >= following.at:
                break
            yield Heartbeat(t, shape, state)
            last = t
        if not shape:
            last = None
        step = following
