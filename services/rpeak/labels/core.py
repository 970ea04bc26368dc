"""The finder's beats in; the same beats out, each with its label."""

from collections.abc import Sequence

from msgspec.structs import replace

from bus.messages import Message
from bus.service import Setup
from bus.signals import Role, Signal
from services.rpeak.labels.templates import Context, Templates
from services.rpeak.labels.waves import smoothed
from services.rpeak.labels.windows import Cut, Cutter


class LabelCore:
    def __init__(self, signal: Signal) -> None:
        self._cutter = Cutter(signal)
        self._templates = Templates(len(signal.channels))

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        return self._label(self._cutter.push(inputs, until))

    def flush(self, end: float) -> list[Message]:
        return self._label(self._cutter.flush(end))

    def _label(self, cut: Cut | None) -> list[Message]:
        if cut is None:
            return []
        match = self._templates.match(smoothed(cut.windows), [beat.rr_s for beat in cut.beats])
        said: list[Message] = []
        for beat, row in zip(cut.beats, match.context.tolist(), strict=True):
            c = Context(*row)
            early = c.rr_s < 0.85 * c.median_rr_s
            odd = c.like_usual < 0.8 and c.width_s > 0.11
            said.append(replace(beat, label="Q" if c.taught < 2 else "V" if odd else "S" if early else "N"))
        return said


def make_core(setup: Setup) -> LabelCore | None:
    signal = setup.bed.signal(Role.ECG)
    return LabelCore(signal) if signal else None
