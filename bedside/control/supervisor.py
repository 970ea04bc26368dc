"""Starts each service as its own process, and replaces one that dies or freezes."""

import signal
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from bus.errors import BadInput, CannotStart
from bus.messages import Heartbeat, Message, Status

FROZEN_S = 3.0  # without a heartbeat. The technical alarm comes sooner
STARTUP_S = 60.0  # to the first heartbeat. The replayer is let off: it may have a day of text to read
STABLE_S = 5.0  # a process that lived this long is restarted at once
MAX_BACKOFF_S = 4.0
MAX_FALSE_STARTS = 3


class Process(Protocol):
    """As much of `subprocess.Popen` as a virtual process has too."""

    pid: int

    def poll(self) -> int | None: ...

    def send_signal(self, sig: int) -> None: ...


@dataclass
class _Child:
    name: str
    process: Process | None = None
    due: float = 0.0
    """When it was started, or is to be."""
    heard: float | None = None
    restarts: int = -1
    short_lives: int = 0


class Supervisor:
    """`wall` is the monotonic clock, and `now` the run clock that its `Status` messages are dated by."""

    def __init__(self, services: Sequence[str], launch: Callable[[str], Process]) -> None:
        self.quit = False
        """The user closed the screen."""
        self._launch = launch
        self._children = {name: _Child(name) for name in services}
        self._ticked = 0.0

    def process(self, name: str) -> Process | None:
        """The service's process, once it is ready."""
        child = self._children.get(name)
        return child.process if child and child.heard is not None else None

    @property
    def unheard(self) -> list[str]:
        return [name for name, child in self._children.items() if child.heard is None]

    def hear(self, message: Message, wall: float, now: float) -> list[Status]:
        if not isinstance(message, Heartbeat):
            return []
        child = self._children.get(message.service)
        if not (child and child.process and child.process.pid == message.pid):
            return []
        first, child.heard = child.heard is None, wall
        return [_status(child, "up", now)] if first else []

    def tick(self, wall: float, now: float) -> list[Status]:
        broker = self._children["broker"]
        # Silence says nothing of a service while the broker is silent too, or we were suspended ourselves.
        suspended, self._ticked = wall - self._ticked > FROZEN_S / 3, wall
        deaf = broker.heard is None or wall - broker.heard > FROZEN_S / 3
        said = []
        for child in self._children.values():
            if child.heard is not None and (suspended or (deaf and child is not broker)):
                child.heard = wall
            if child.process is None:
                if wall >= child.due:
                    child.process, child.due, child.restarts = (
                        self._launch(child.name),
                        wall,
                        child.restarts + 1,
                    )
            elif (code := child.process.poll()) is not None:
                said += self._bury(child, code, wall, now)
            elif _is_frozen(child, wall):
                if now == 0 and child.heard is None:
                    raise CannotStart(
                        f"{child.name} sent no heartbeat in {STARTUP_S:g} s. See docs/extending.md."
                    )
                child.process.send_signal(signal.SIGKILL)
        return said

    def _bury(self, child: _Child, code: int, wall: float, now: float) -> list[Status]:
        if child.name == "dashboard" and code == 0:
            self.quit = True
            return []
        status = _status(child, "down", now)
        child.short_lives = 0 if wall - child.due >= STABLE_S else child.short_lives + 1
        if now == 0 and code == 2:
            raise BadInput(f"{child.name} refused to start. Mend what it names above.")
        if now == 0 and child.short_lives >= MAX_FALSE_STARTS:
            raise CannotStart(f"{child.name} keeps ending as it starts, with status {code}.")
        wait_s = 0.25 * 2 ** min(child.short_lives - 1, 10) if child.short_lives > 1 else 0.0
        child.process, child.heard, child.due = None, None, wall + min(wait_s, MAX_BACKOFF_S)
        return [status]


def _is_frozen(child: _Child, wall: float) -> bool:
    if child.heard is None:
        return child.name != "replayer" and wall - child.due > STARTUP_S
    return wall - child.heard > FROZEN_S


def _status(child: _Child, state: Literal["up", "down"], now: float) -> Status:
    pid = child.process.pid if child.process else None
    return Status(t=now, t_emit=now, service=child.name, pid=pid, state=state, restarts=child.restarts)
