"""What happens to a synthetic patient, as data."""

import itertools
from collections.abc import Iterator

from msgspec import Struct


class State(Struct, frozen=True, kw_only=True):
    rhythm: str = "sinus"
    """A row of `simulator.patient.heart.RHYTHMS`."""
    rate: float = 80.0
    variability: float = 0.0
    """The share by which breathing lengthens and shortens the R-R interval."""
    qrs_mv: float = 1.0
    qrs_s: float = 0.1
    t_mv: float = 0.25
    noise_mv: float = 0.01
    """White noise, rms."""
    spo2: float = 97.0
    """The level that the saturation moves toward while the heart beats."""


class Step(Struct, frozen=True):
    at: float
    state: State


class Script(Struct, frozen=True, kw_only=True):
    name: str = "patient"
    seed: int = 0
    fs: float = 500.0
    first: State = State()
    steps: tuple[Step, ...] = ()
    repeat_s: float | None = None
    """The steps come round again after this long."""

    def timeline(self) -> Iterator[Step]:
        """Every state in order, from time zero."""
        yield Step(0.0, self.first)
        if not (self.repeat_s and self.steps):
            yield from self.steps
            return
        for turn in itertools.count():
            for step in self.steps:
                yield Step(step.at + turn * self.repeat_s, step.state)
