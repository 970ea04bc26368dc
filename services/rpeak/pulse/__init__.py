"""Pulses in the pleth and in the arterial pressure, each from its own samples and without the ECG."""

from collections.abc import Sequence

from bus.messages import Message, Pulse, Samples
from bus.service import Core, Setup
from bus.signals import Role
from services.rpeak.pulse.finder import HEIGHTS, PulseFinder

SLOWEST_HZ = 15.0  # below it an upstroke falls between two samples


class PulseCore:
    def __init__(self, finders: dict[Role, PulseFinder]) -> None:
        self._finders = finders

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        pulses: list[Pulse] = []
        for message in inputs:
            if isinstance(message, Samples) and message.role in self._finders:
                pulses += self._finders[message.role].push(message)
        return [*sorted(pulses, key=lambda pulse: (pulse.t_emit, pulse.role))]

    def flush(self, end: float) -> list[Message]:
        """An upstroke that has not been seen to crest is not yet a pulse."""
        return []


def make_core(setup: Setup) -> Core | None:
    finders = {
        signal.role: PulseFinder(setup.bed.name, signal)
        for signal in setup.bed.signals
        if signal.role in HEIGHTS and signal.fs >= SLOWEST_HZ
    }
    return PulseCore(finders) if finders else None
