"""A core for each bed, behind the face of one core for them all."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from bus.messages import Message
from bus.service import Core, Setup
from services.dsp.chain import MakeCore

_T_EMIT = attrgetter("t_emit")


class Apart:
    def __init__(self, cores: dict[str, Core]) -> None:
        self._cores = cores

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        own: dict[str | None, list[Message]] = {bed: [] for bed in self._cores}
        for message in inputs:
            if message.bed in own:
                own[message.bed].append(message)
        said = [message for bed, core in self._cores.items() for message in core.step(own[bed], until)]
        return sorted(said, key=_T_EMIT)

    def flush(self, end: float) -> list[Message]:
        return [message for core in self._cores.values() for message in core.flush(end)]


def apart(make_core: MakeCore) -> MakeCore:
    """For a stage that knows one bed, in a service that takes beds together."""

    def make(setup: Setup) -> Core | None:
        if not setup.alike:
            return make_core(setup)
        cores = {
            bed.name: core for bed in setup.beds if (core := make_core(replace(setup, bed=bed, alike=())))
        }
        return Apart(cores) if cores else None

    return make
