"""A service for a whole ward: cores for its beds, stepped as the services before it make progress."""

import dataclasses
from collections.abc import Iterator
from operator import attrgetter

from msgspec.structs import replace

from bus import shares
from bus.inbox import Inbox
from bus.messages import Message, Outage, Progress, Run, Samples, Status
from bus.outbox import HISTORY_S
from bus.service import Core, Node, Service, Setup
from bus.upstream import Upstream

WARM_UP_S = 10.0  # of signal: enough for a detector to know the rhythm again
REACH_S = HISTORY_S - 1  # by the wall: how far back the services before it can send again
_MOST_TOGETHER = 64  # beds in one core: more save little, and hold up the first bed's findings


@dataclasses.dataclass
class _Slot:
    setup: Setup
    core: Core
    inboxes: dict[int, Inbox]
    """By the number of each of its beds."""
    ended: bool = False

    def take(self, until: float) -> list[Message]:
        inputs = [message for inbox in self.inboxes.values() for message in inbox.take(until)]
        return sorted(inputs, key=attrgetter("t_emit")) if self.setup.alike else inputs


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
        self._slots: list[_Slot] = []
        self._inboxes: dict[str, Inbox] = {}
        for numbers in _groups(service, run):
            bed, *alike = (run.beds[number] for number in numbers)
            if core := service.make_core(setup := Setup(bed, run.settings, start_s, resume_s, (*alike,))):
                inboxes = {number: Inbox(run.beds[number], resume_s) for number in numbers}
                self._slots.append(_Slot(setup, core, inboxes))
                self._inboxes |= {run.beds[number].name: inbox for number, inbox in inboxes.items()}

    def receive(self, message: Message, now: float) -> list[Message]:
        if isinstance(message, Samples):
            self._post(message)
        elif isinstance(message, (Progress, Status)):
            if isinstance(message, Progress) and self._loses_findings(message):
                self._start_again(message)
            self._tell(self._upstream.hear(message))
        elif self._service.outlasts or message.t_emit >= self._through:
            self._post(message)
        return []

    def tick(self, now: float) -> Iterator[Message]:
        """A core at a time, so that the first one's findings do not wait for the last one's."""
        if self._service.outlasts:
            self._tell(self._upstream.check(now))
        until = (
            self._upstream.through_without_the_missing(now)
            if self._service.outlasts
            else self._upstream.through
        )
        if until <= self._through:
            return
        warming_up = self._through < self._said_to
        for slot in self._slots:
            said = self._step(slot, until)
            yield from (message for message in said if message.t_emit > self._said_to) if warming_up else said
        self._through = until
        if until > self._said_to:
            yield Progress(service=self.name, t=self._said_to, t_emit=until)
            self._said_to = until

    def _loses_findings(self, progress: Progress) -> bool:
        """Lost samples become NaN, but to most cores a lost beat would look like a beat that never came."""
        return (
            not self._service.outlasts and progress.service != "replayer" and self._upstream.skips(progress)
        )

    def _start_again(self, progress: Progress) -> None:
        for slot in self._slots:
            if not slot.ended and any(shares.takes(progress.service, number) for number in slot.inboxes):
                slot.take(progress.t)
                slot.setup = dataclasses.replace(slot.setup, start_s=progress.t, resume_s=0.0)
                slot.core = self._service.make_core(slot.setup) or slot.core

    def _tell(self, outages: list[Outage]) -> None:
        """The cores of the beds that each concerns, by the name of the whole service."""
        for outage in outages if self._service.outlasts else ():
            whole = replace(outage, service=shares.split(outage.service)[0])
            for slot in self._slots:
                for number, inbox in slot.inboxes.items():
                    if shares.takes(outage.service, number):
                        inbox.put(whole)

    def _post(self, message: Message) -> None:
        if message.bed is None and not (isinstance(message, Samples) or self._service.together):
            for inbox in self._inboxes.values():
                inbox.put(message)
        elif found := self._inboxes.get(message.bed or ""):
            self.rejected += not found.put(message)

    def _step(self, slot: _Slot, until: float) -> list[Message]:
        if until < slot.setup.start_s:
            return []
        inputs, end = slot.take(until), slot.setup.bed.duration_s
        if end is None or until < end:
            return slot.core.step(inputs, until)
        if slot.ended:  # its alarms can still be acknowledged
            inputs = [message for message in inputs if not isinstance(message, Samples)]
            return slot.core.step(inputs, end) if inputs else []
        slot.ended = True
        return slot.core.step(inputs, end) + slot.core.flush(end)


def _groups(service: Service, run: Run) -> Iterator[list[int]]:
    """The numbers of the beds that each core serves."""
    kinds: dict[object, list[int]] = {}
    for number, bed in enumerate(run.beds):
        if shares.takes(service.name, number):
            shape = bed.duration_s, *((s.role, s.fs, len(s.channels)) for s in bed.signals)
            kinds.setdefault(shape if service.together else number, []).append(number)
    for numbers in kinds.values():
        yield from (numbers[at : at + _MOST_TOGETHER] for at in range(0, len(numbers), _MOST_TOGETHER))


def nodes_of(service: Service, run: Run, joined_s: float = 0.0, resume_s: float | None = None) -> list[Node]:
    """All that runs in the service's process."""
    host = Host(service, run, joined_s, resume_s)
    return [host, service.make_ward(run, joined_s)] if service.make_ward else [host]
