"""The finder's beats in; the same beats out, each with its label."""

from collections.abc import Iterable, Sequence

from bus.messages import Message
from bus.service import Setup
from bus.signals import Role
from services.rpeak.feed import Feed
from services.rpeak.labels import votes
from services.rpeak.labels.features import describe
from services.rpeak.labels.naming import Namer
from services.rpeak.labels.templates import Templates, match
from services.rpeak.labels.waves import smoothed
from services.rpeak.labels.windows import Cut, Cutter


class LabelCore:
    def __init__(self, setup: Setup, leads: int, shared: Feed | None) -> None:
        self._cutter = Cutter(setup, shared)
        self._network = votes.load()
        self._templates: dict[str | None, Templates] = {bed.name: Templates(leads) for bed in setup.beds}
        self._namers: dict[str | None, Namer] = {bed.name: Namer() for bed in setup.beds}

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        return self._label(self._cutter.push(inputs, until))

    def flush(self, end: float) -> list[Message]:
        return self._label(self._cutter.flush(end))

    def _label(self, cuts: Iterable[Cut]) -> list[Message]:
        said: list[Message] = []
        for beats, windows in cuts:
            found = match([self._templates[beat.bed] for beat in beats], beats, smoothed(windows))
            scores = votes.poll(self._network, describe(found))
            for beat, own, context in zip(beats, scores.tolist(), found.context.tolist(), strict=True):
                said.append(self._namers[beat.bed].label(beat, own, context))
        return said


def make_core(setup: Setup, shared: Feed | None = None) -> LabelCore | None:
    signal = setup.bed.signal(Role.ECG)
    return LabelCore(setup, len(signal.channels), shared) if signal else None
