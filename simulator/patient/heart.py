"""The heart as the test bench sees it: single beats to lay out, and the changes of a script."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from bus.truth import Truth
from simulator.patient import waves
from simulator.patient.chronicle import Chronicle
from simulator.patient.script import Script, State

RHYTHMS: dict[str, Callable[[waves.Array, State], waves.Array] | None] = {
    "ec13": lambda t, state: np.atleast_2d(waves.ec13(t, state))
}


@dataclass(frozen=True)
class Change:
    t: float
    truth: Truth


def events(script: Script) -> Iterator[Change]:
    chronicle = Chronicle(script)
    for step in script.timeline():
        yield Change(step.at, chronicle.truths(step.at - 1e-9, step.at)[0])
