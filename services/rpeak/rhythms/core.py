"""One bed's ECG and beats in; ventricular and atrial fibrillation out."""

from collections.abc import Sequence

from bus.messages import Ecg, Message
from bus.service import Setup
from bus.signals import Role, Signal
from services.rpeak.leads import Conditioner
from services.rpeak.rhythms import strips
from services.rpeak.rhythms.finding import Finding
from services.rpeak.rhythms.ventricular import Ventricles, evidence


class RhythmCore:
    def __init__(self, setup: Setup, signal: Signal) -> None:
        self._fs = signal.fs
        self._conditioner = Conditioner(signal)
        self._cutter = strips.StripCutter(len(signal.channels))
        self._network = strips.network()
        self._ventricles = Ventricles()
        self._vfib = Finding(setup.bed.name, "vfib")
        self._origin = -1

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        said: list[Message] = []
        for block in inputs:
            if isinstance(block, Ecg) and block.data.size:
                if self._origin < 0:
                    self._origin = block.index
                first = self._cutter.made
                cut = self._cutter.push(self._conditioner.push(block.data).samples)
                if cut.size:
                    for strip, found in enumerate(evidence(strips.looks(cut, self._network)).tolist(), first):
                        now = (self._origin + self._conditioner.needs(self._cutter.needs(strip))) / self._fs
                        said += self._vfib.update(self._ventricles.judge(found), now)
        return said

    def flush(self, end: float) -> list[Message]:
        return []


def make_core(setup: Setup) -> RhythmCore | None:
    signal = setup.bed.signal(Role.ECG)
    return RhythmCore(setup, signal) if signal else None
