"""One bed's ECG in; beats and the state of the ECG out.

    samples -> Conditioner -> Transform -+-> Detector -----------------------> Beat
               (leads)        (traces)   +-> QualityMeter -> StatusReporter -> EcgStatus

Every stage numbers its samples from the first that the core was given, and can say which input sample
an output `needs`. That is where each `t_emit` comes from.
"""

from collections.abc import Sequence

from bus.messages import Beat, Ecg, Message
from bus.service import Setup
from bus.signals import Role
from services.rpeak.detector import Detection, Detector
from services.rpeak.leads import Conditioner
from services.rpeak.quality import QualityMeter
from services.rpeak.status import StatusReporter
from services.rpeak.what import Transform

CHUNK = 50_000  # samples over all leads: the most worked on at once, which bounds the memory in use


class RpeakCore:
    def __init__(self, setup: Setup, conditioner: Conditioner) -> None:
        signal = conditioner.signal
        self._bed, self._fs = setup.bed.name, signal.fs
        self._chunk = CHUNK // len(signal.channels)
        self._conditioner = conditioner
        self._transform = Transform(setup.settings.rpeak.method, len(signal.channels))
        self._detector = Detector(self._conditioner, self._transform)
        self._meter = QualityMeter(self._conditioner, self._transform)
        self._status = StatusReporter(self._bed, signal, self._meter)
        self._origin = self._count = 0

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        said: list[Message] = []
        for block in inputs:
            if not isinstance(block, Ecg):
                continue
            if not self._count:
                self._origin = block.index
            for start in range(0, block.data.shape[1], self._chunk):
                leads = self._conditioner.push(block.data[:, start : start + self._chunk])
                traces = self._transform.push(leads.samples)
                self._meter.push(traces)
                said += self._status.push(leads.off, self._origin + self._count, self._origin)
                for found in self._detector.push(traces):
                    said.append(self._beat(found, (self._origin + found.needed) / self._fs))
                self._count += leads.off.shape[1]
        return sorted(said, key=lambda message: (message.t_emit, message.t))

    def flush(self, end: float) -> list[Message]:
        traces = self._transform.push(self._conditioner.drain(self._detector.needs(1)))
        return [self._beat(found, end) for found in self._detector.flush(traces, self._count / self._fs)]

    def _beat(self, found: Detection, t_emit: float) -> Beat:
        return Beat(bed=self._bed, t=self._origin / self._fs + found.peak_s, t_emit=t_emit, rr_s=found.rr_s)


def make_core(setup: Setup, shared: Conditioner | None = None) -> RpeakCore | None:
    signal = setup.bed.signal(Role.ECG)
    return RpeakCore(setup, shared or Conditioner(signal)) if signal else None
