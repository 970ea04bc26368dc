"""The ECG in; beats and the state of the ECG out.

    samples -> Conditioner -> Transform -+-> Detector -----------------------> Beat
               (leads)        (traces)   +-> QualityMeter -> StatusReporter -> EcgStatus

Every stage numbers its samples from the first that the core was given, and can say which input sample
an output `needs`. That is where each `t_emit` comes from.
"""

from collections.abc import Sequence

from bus.messages import Beat, Message
from bus.service import Setup
from bus.signals import Role
from services.rpeak.detector import Detection, Detector
from services.rpeak.feed import Feed
from services.rpeak.quality import QualityMeter
from services.rpeak.status import StatusReporter
from services.rpeak.what import Transform


class RpeakCore:
    def __init__(self, setup: Setup, feed: Feed) -> None:
        self._feed, self._stack, self._fs = feed, feed.stack, feed.stack.signal.fs
        self._beds = [bed.name for bed in setup.beds]
        self._transform = Transform(setup.settings.rpeak.method, feed.stack.shape)
        self._detector = Detector(feed.conditioner, self._transform)
        self._meter = QualityMeter(feed.conditioner, self._transform)
        self._status = StatusReporter(self._beds, feed.stack, self._meter)

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        said: list[Message] = []
        for leads in self._feed.push(inputs):
            traces = self._transform.push(leads.samples)
            self._meter.push(traces)
            said += self._status.push(leads.off)
            for found in self._detector.push(traces):
                said.append(self._beat(found, (self._stack.origin + found.needed) / self._fs))
        return sorted(said, key=lambda message: (message.t_emit, message.t))

    def flush(self, end: float) -> list[Message]:
        traces = self._transform.push(self._feed.conditioner.drain(self._detector.needs(1)))
        return [self._beat(one, end) for one in self._detector.flush(traces, self._stack.count / self._fs)]

    def _beat(self, found: Detection, t_emit: float) -> Beat:
        t = self._stack.origin / self._fs + found.peak_s
        return Beat(bed=self._beds[found.bed], t=t, t_emit=t_emit, rr_s=found.rr_s)


def make_core(setup: Setup, shared: Feed | None = None) -> RpeakCore | None:
    return RpeakCore(setup, shared or Feed(setup)) if setup.bed.signal(Role.ECG) else None
