"""A service for a whole ward: one core a bed, stepped as the services before it make progress."""

from dataclasses import dataclass

from bus.inbox import Inbox
from bus.messages import Bed, Message, Progress, Run, Samples, Status
from bus.service import Core, Node, Service, Setup
from bus.upstream import Upstream


@dataclass
class _Slot:
    bed: Bed
    core: Core
    inbox: Inbox
    ended: bool = False


class Host:
    def __init__(self, service: Service, run: Run, start_s: float = 0.0) -> None:
        self.name = service.name
        self.reads: tuple[type[Message], ...] = (*service.reads, Progress, Status)
        self.rejected = 0
        self._service = service
        self._upstream = Upstream(service.after, run, start_s)
        self._through = start_s
        self._slots = {
            bed.name: _Slot(bed, core, Inbox(bed))
            for bed in run.beds
            if (core := service.make_core(Setup(bed, run.settings, start_s)))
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
        said.append(Progress(service=self.name, t=self._through, t_emit=until))
        self._through = until
        return said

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


def nodes_of(service: Service, run: Run, start_s: float = 0.0) -> list[Node]:
    """All that runs in the service's process."""
    host = Host(service, run, start_s)
    return [host, service.make_ward(run, start_s)] if service.make_ward else [host]
