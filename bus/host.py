"""A service for a whole ward: one core a bed, stepped as the services before it make progress."""

from dataclasses import dataclass

from bus.inbox import Inbox
from bus.messages import Bed, Message, Progress, Run, Samples, Status
from bus.outbox import HISTORY_S
from bus.service import Core, Node, Service, Setup
from bus.upstream import Upstream

WARM_UP_S = 10.0  # of signal: enough for a detector to know the rhythm again
REACH_S = HISTORY_S - 1  # by the wall: how far back the services before it can send again


@dataclass
class _Slot:
    bed: Bed
    core: Core
    inbox: Inbox
    ended: bool = False


class Host:
    """After a restart it goes over the recent past in silence, and speaks from where the last one stopped."""

    def __init__(
        self, service: Service, run: Run, joined_s: float = 0.0, resume_s: float | None = None
    ) -> None:
        resume_s = joined_s if resume_s is None else min(resume_s, joined_s)
        start_s = max(resume_s - WARM_UP_S, joined_s - REACH_S * run.speed, 0.0)
        self._said_to = resume_s = max(resume_s, start_s)
        self.name = service.name
        self.reads: tuple[type[Message], ...] = (*service.reads, Progress, Status)
        self.rejected = 0
        self._service = service
        self._upstream = Upstream(service.after, run, start_s, joined_s)
        self._through = start_s
        self._slots = {
            bed.name: _Slot(bed, core, Inbox(bed))
            for bed in run.beds
            if (core := service.make_core(Setup(bed, run.settings, start_s, resume_s)))
        }

    def receive(self, message: Message, now: float) -> list[Message]:
        if isinstance(message, Progress | Status):
            for outage in self._upstream.hear(message):
                self._post(outage)
        else:
            self._post(message)
        return []

    def tick(self, now: float) -> list[Message]:
        for outage in self._upstream.check(now):
            self._post(outage)
        until = self._upstream.through
        if until is None and self._service.outlasts:
            until = now - self._upstream.patience_s
        if until is None or until <= self._through:
            return []
        said = [message for slot in self._slots.values() for message in self._step(slot, until)]
        if self._through < self._said_to:
            said = [message for message in said if message.t_emit > self._said_to]
        self._through = until
        if until <= self._said_to:
            return []
        since, self._said_to = self._said_to, until
        return [*said, Progress(service=self.name, t=since, t_emit=until)]

    def _post(self, message: Message) -> None:
        if message.bed is None and not isinstance(message, Samples):
            for slot in self._slots.values():
                slot.inbox.put(message)
        elif found := self._slots.get(message.bed or ""):
            self.rejected += not found.inbox.put(message)

    def _step(self, slot: _Slot, until: float) -> list[Message]:
        inputs, end = slot.inbox.take(until), slot.bed.duration_s
        if end is None or until < end:
            return slot.core.step(inputs, until)
        if slot.ended:  # its alarms can still be acknowledged
            inputs = [message for message in inputs if not isinstance(message, Samples)]
            return slot.core.step(inputs, end) if inputs else []
        slot.ended = True
        return slot.core.step(inputs, end) + slot.core.flush(end)


def nodes_of(service: Service, run: Run, joined_s: float = 0.0, resume_s: float | None = None) -> list[Node]:
    """All that runs in the service's process."""
    host = Host(service, run, joined_s, resume_s)
    return [host, service.make_ward(run, joined_s)] if service.make_ward else [host]
