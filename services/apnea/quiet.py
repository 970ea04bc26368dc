"""Apnea from the respiration channel: too long without a breath."""

from collections.abc import Sequence

from bus.messages import Breathing, Claim, Message
from bus.service import Core, Setup
from bus.signals import Role

LIMIT_S = 20.0  # the usual adult default
GROUNDS = "no breath"


class QuietCore:
    def __init__(self, bed: str) -> None:
        self._bed = bed
        self._onset: float | None = None

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        said: list[Message] = []
        for message in inputs:
            if not isinstance(message, Breathing):
                continue
            if message.quiet_s >= LIMIT_S:
                if self._onset is None:
                    self._onset = message.t - message.quiet_s
                said.append(self._claim(self._onset, message.t_emit, holds=True))
            elif self._onset is not None:
                self._onset = None
                said.append(self._claim(message.t, message.t_emit, holds=False))
        return said

    def flush(self, end: float) -> list[Message]:
        return []

    def _claim(self, t: float, t_emit: float, *, holds: bool) -> Claim:
        return Claim(bed=self._bed, t=t, t_emit=t_emit, condition="apnea", holds=holds, detail=GROUNDS)


def make_core(setup: Setup) -> Core | None:
    return QuietCore(setup.bed.name) if setup.bed.signal(Role.RESP) else None
