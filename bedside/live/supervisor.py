"""Starts each service as its own process, replaces one that dies or freezes, and leaves none behind."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Literal

from bus.address import Address
from bus.messages import Heartbeat, Message, Status

FROZEN_S = 3.0  # without a heartbeat. The technical alarm comes sooner
STARTUP_S = 60.0  # to the first heartbeat. The replayer is let off: it may have a day of text to read
STABLE_S = 5.0  # a process that lived this long is restarted at once
MAX_BACKOFF_S = 4.0
MAX_FALSE_STARTS = 3
_GRACE_S = 2.0  # from SIGTERM to SIGKILL


class CannotStart(Exception):
    """A service died again and again before the run had begun."""


@dataclass
class _Child:
    name: str
    arguments: Sequence[str]
    process: subprocess.Popen[bytes] | None = None
    due: float = 0.0
    """When it was started, or is to be."""
    heard: float | None = None
    restarts: int = -1
    short_lives: int = 0


class Supervisor:
    """`wall` is the monotonic clock, and `now` the run clock that its `Status` messages are dated by."""

    def __init__(
        self, address: Address, services: Mapping[str, Sequence[str]], stderr: IO[bytes] | None
    ) -> None:
        self.quit = False
        """The user closed the screen."""
        self._address = address
        self._stderr = stderr
        self._children = {name: _Child(name, arguments) for name, arguments in services.items()}
        self._lifeline, self._our_end = os.pipe()
        self._ticked = 0.0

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
                    self._start(child, wall)
            elif child.process.poll() is not None:
                said += self._bury(child, child.process.returncode, wall, now)
            elif _is_frozen(child, wall):
                child.process.kill()
        return said

    def stop(self) -> None:
        running = [child.process for child in self._children.values() if child.process]
        for process in running:
            process.terminate()
            process.send_signal(signal.SIGCONT)
        deadline = time.monotonic() + _GRACE_S
        for process in running:
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        os.close(self._lifeline)
        os.close(self._our_end)

    def _start(self, child: _Child, wall: float) -> None:
        # -P keeps a `services` folder of the user's from shadowing ours.
        command = [sys.executable, "-P", "-m", "bedside", "service", child.name, "--bus", self._address.text]
        screen = child.name == "dashboard"
        child.process = subprocess.Popen(
            [*command, "--lifeline", str(self._lifeline), *child.arguments],
            pass_fds=[self._lifeline],
            stdin=None if screen else subprocess.DEVNULL,
            stdout=None if screen else self._stderr,
            stderr=None if screen else self._stderr,
            # In a group of its own it is spared Ctrl-C, and is woken to die if we go while it is stopped.
            process_group=None if screen else 0,
        )
        child.due, child.heard, child.restarts = wall, None, child.restarts + 1

    def _bury(self, child: _Child, code: int, wall: float, now: float) -> list[Status]:
        if child.name == "dashboard" and code == 0:
            self.quit = True
            return []
        status = _status(child, "down", now)
        child.short_lives = 0 if wall - child.due >= STABLE_S else child.short_lives + 1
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
