"""Several cores as one, each also hearing what those before it say."""

from collections.abc import Callable, Sequence
from operator import attrgetter

from bus.messages import Message
from bus.service import Core, Setup

_T_EMIT = attrgetter("t_emit")

MakeCore = Callable[[Setup], Core | None]


class Chain:
    def __init__(self, stages: Sequence[tuple[Core, tuple[type[Message], ...]]]) -> None:
        self._stages = stages

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        said: list[Message] = []
        for core, replaces in self._stages:
            new = core.step(sorted([*inputs, *said], key=_T_EMIT) if said else inputs, until)
            said = [message for message in said if not isinstance(message, replaces)] + new
        return sorted(said, key=_T_EMIT)

    def flush(self, end: float) -> list[Message]:
        said: list[Message] = []
        for core, replaces in self._stages:
            new = (core.step(said, end) if said else []) + core.flush(end)
            said = [message for message in said if not isinstance(message, replaces)] + new
        return said


def chain(*stages: MakeCore | tuple[MakeCore, type[Message]]) -> MakeCore:
    """A stage that is given with a kind of message says those anew, in place of the ones that it hears."""

    def make_core(setup: Setup) -> Core | None:
        rows = [(stage[0], stage[1:]) if isinstance(stage, tuple) else (stage, ()) for stage in stages]
        cores = [(core, replaces) for make, replaces in rows if (core := make(setup))]
        return Chain(cores) if cores else None

    return make_core
