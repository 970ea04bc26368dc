"""One bed's ECG in; beats and the state of the ECG out."""

from collections.abc import Sequence

from bus.messages import Beat, Ecg, Message
from bus.service import Setup
from bus.signals import Role, Signal
from services.rpeak.beats import BeatPicker
from services.rpeak.candidates import LOOK, CandidateFinder
from services.rpeak.leads import Conditioner
from services.rpeak.status import StatusReporter
from services.rpeak.what import FS, Transform


class RpeakCore:
    def __init__(self, setup: Setup, signal: Signal) -> None:
        leads = len(signal.channels)
        self._bed, self._fs = setup.bed.name, signal.fs
        self._conditioner = Conditioner(signal)
        self._transform = Transform(setup.settings.rpeak.method, leads)
        self._finder = CandidateFinder(leads)
        self._picker = BeatPicker(leads)
        self._status = StatusReporter(self._bed, signal)
        self._origin = -1
        self._last: float | None = None

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        said: list[Message] = []
        for block in inputs:
            if isinstance(block, Ecg) and block.data.size:
                if self._origin < 0:
                    self._origin = block.index
                leads = self._conditioner.push(block.data)
                said += self._status.push(block.index, leads.contact.off)
                candidates = self._finder.push(self._transform.push(leads.samples))
                for peak, decided in self._picker.push(candidates, self._finder.searched):
                    t = self._origin / self._fs + peak / FS
                    needed = self._origin + self._conditioner.needs(self._transform.needs(decided + LOOK))
                    rr_s = None if self._last is None else t - self._last
                    said.append(Beat(bed=self._bed, t=t, t_emit=needed / self._fs, rr_s=rr_s))
                    self._last = t
        return sorted(said, key=lambda message: (message.t_emit, message.t))

    def flush(self, end: float) -> list[Message]:
        return []


def make_core(setup: Setup) -> RpeakCore | None:
    signal = setup.bed.signal(Role.ECG)
    return RpeakCore(setup, signal) if signal else None
