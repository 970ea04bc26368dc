"""What the main process does on each turn: read the bus, supervise, referee, and pass it all to a sink."""

from collections.abc import Callable, Sequence

from bedside.control.instructor import Instructor
from bedside.control.ledger import Ledger
from bedside.control.saboteur import Saboteur
from bedside.control.silence import Silence
from bedside.control.supervisor import Supervisor
from bedside.referee import Referee
from bus.link import Link
from bus.messages import (
    Board,
    Heartbeat,
    Inject,
    Instruct,
    Menu,
    Message,
    Notice,
    Progress,
    Run,
    Status,
    Timing,
    Timings,
)
from bus.topics import LOGGED
from bus.truth import Amendment

NAME = "log"

_OWN = (Status, Timing, Timings, Inject, Menu, Notice, Amendment)
"""What only the main process says. It does not read them back off the bus."""

_READS: tuple[type[Message], ...] = (*LOGGED, Heartbeat, Progress, Board, Instruct)


def reads(also: Sequence[type[Message]]) -> tuple[type[Message], ...]:
    return tuple(kind for kind in (*_READS, *also) if kind not in _OWN)


Sink = Callable[[Message, float], None]
"""Takes each message with when it was seen."""


class Observer:
    def __init__(
        self,
        link: Link,
        supervisor: Supervisor,
        services: Sequence[str],
        sink: Sink,
        instructor: Instructor | None = None,
    ) -> None:
        self._link, self._supervisor, self._sink = link, supervisor, sink
        self._instructor = instructor
        self._saboteur = Saboteur(supervisor)
        self._ledger = Ledger()
        self._referee: Referee | None = None
        self._silence: Silence | None = None
        self._through = dict.fromkeys(services, 0.0)

    @property
    def through(self) -> float:
        """How far every service is known to have got."""
        return min(self._through.values())

    def hear(self, message: Message, seen: float) -> None:
        wall, now = self._link.wall(), self._link.now()
        if isinstance(message, Run):
            self._referee, self._silence = Referee(message), Silence([*self._through], message.speed)
            self._saboteur.add(message.faults)
        elif isinstance(message, Inject) and message.fault:
            self._saboteur.add([message.fault])
        elif isinstance(message, Inject):
            self._saboteur.call_off(seen)
        elif isinstance(message, Progress) and message.service in self._through:
            self._through[message.service] = max(self._through[message.service], message.t_emit)
        if self._referee and isinstance(message, Referee.reads):
            self._say(self._referee.tick(seen))
        if not self._ledger.passes(message):
            return
        if not self._silence or self._silence.passes(message, now):
            self._sink(message, seen)
        self._say(self._supervisor.hear(message, wall, now))
        if self._referee:
            self._say(self._referee.hear(message, seen))
        if self._instructor:
            self._say(self._instructor.hear(message, seen))

    def tick(self) -> None:
        wall, now = self._link.wall(), self._link.now()
        if self._link.run:
            self._saboteur.tick(now)
            self._say(self._instructor.tick(now) if self._instructor else [])
        self._say(self._supervisor.tick(wall, now))
        if self._referee and self._silence:
            self._say(self._referee.tick(now))
            for alarm in self._silence.tick(now):
                self._sink(alarm, now)
            for alarm in self._ledger.tick(now):
                self._sink(alarm, now)
                self._say(self._referee.hear(alarm, now))

    def _say(self, messages: Sequence[Message]) -> None:
        """Our own messages go to the log directly, since the broker may be what they are about."""
        for message in messages:
            self._link.send([message])
            self.hear(message, message.t_emit)
