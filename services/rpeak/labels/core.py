"""The finder's beats in; the same beats out, each with its label."""

from collections.abc import Sequence

from bus.messages import Message
from bus.service import Setup
from bus.signals import Role, Signal
from services.rpeak.labels import votes
from services.rpeak.labels.features import describe
from services.rpeak.labels.naming import Namer
from services.rpeak.labels.templates import Templates
from services.rpeak.labels.waves import smoothed
from services.rpeak.labels.windows import Cut, Cutter
from services.rpeak.leads import Conditioner


class LabelCore:
    def __init__(self, signal: Signal, shared: Conditioner | None) -> None:
        self._cutter = Cutter(signal, shared)
        self._templates = Templates(len(signal.channels))
        self._network = votes.load()
        self._namer = Namer()

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        return self._label(self._cutter.push(inputs, until))

    def flush(self, end: float) -> list[Message]:
        return self._label(self._cutter.flush(end))

    def _label(self, cut: Cut | None) -> list[Message]:
        if cut is None:
            return []
        match = self._templates.match(smoothed(cut.windows), [beat.rr_s for beat in cut.beats])
        return [*self._namer.label(cut.beats, votes.poll(self._network, describe(match)), match.context)]


def make_core(setup: Setup, shared: Conditioner | None = None) -> LabelCore | None:
    signal = setup.bed.signal(Role.ECG)
    return LabelCore(signal, shared) if signal else None
