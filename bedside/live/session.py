"""A live run from start to end, as seen from the main process: supervisor, referee and event log."""

import shutil
import sys
import tempfile
import termios
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import IO

import msgspec

from bedside import registry
from bedside.live import stopping
from bedside.live.supervisor import Supervisor
from bedside.plan import Plan
from bedside.referee import Referee
from bus.address import Address
from bus.conditions import CONDITIONS
from bus.link import Link
from bus.live import TICK_S
from bus.messages import Alarm, Heartbeat, Message, Progress, Run, Status, Timing
from bus.topics import LOGGED
from bus.watchdog import Watchdog

Sink = Callable[[Message, float], None]
"""Takes each message with its `t_seen`."""

_READS: tuple[type[Message], ...] = (
    *(kind for kind in LOGGED if kind not in (Status, Timing)),
    Heartbeat,
    Progress,
)


def play(plan: Plan, sink: Sink, *, screen: bool = False) -> None:
    """Until the input ends or a signal comes. With no `duration_s`, a screen stays up until it is closed."""
    with ExitStack() as stack:
        stop = stack.enter_context(stopping.on_signals())
        address = Address.private()
        assert address.folder
        stack.callback(shutil.rmtree, address.folder, ignore_errors=True)
        plan_file = address.folder / "plan.json"
        plan_file.write_bytes(msgspec.json.encode(plan))

        peers = [*registry.SERVICES, *(["dashboard"] if screen else [])]
        arguments: dict[str, list[str]] = {name: [] for name in ("broker", "replayer", *peers)}
        arguments["replayer"] = ["--plan", str(plan_file), "--wait-for", ",".join([*peers, "log"])]
        supervisor = Supervisor(address, arguments, stack.enter_context(_terminal_lent()) if screen else None)
        stack.callback(supervisor.stop)
        link = stack.enter_context(closing(Link(address, "log", _READS)))

        observer = _Observer(link, supervisor, sink)
        ends = not screen or plan.duration_s is not None
        while not (stop.is_set() or supervisor.quit or (ends and observer.input_is_over)):
            observer.poll()


class _Observer:
    def __init__(self, link: Link, supervisor: Supervisor, sink: Sink) -> None:
        self._link, self._supervisor, self._sink = link, supervisor, sink
        self._referee: Referee | None = None
        self._watchdog: Watchdog | None = None
        self._silent: tuple[str, ...] = ()
        self._through = dict.fromkeys(registry.SERVICES, 0.0)

    @property
    def input_is_over(self) -> bool:
        run = self._link.run
        return run is not None and min(self._through.values()) >= run.duration_s

    def poll(self) -> None:
        arrived = self._link.poll(TICK_S)
        wall, now = time.monotonic(), self._link.now()
        for message in arrived:
            self._hear(message, wall, now)
        for own in [*self._supervisor.tick(wall, now), *(self._referee.tick(now) if self._referee else [])]:
            self._say(own, wall, now)
        if self._watchdog:
            self._report_silence(self._watchdog.down(wall), now)

    def _say(self, message: Message, wall: float, now: float) -> None:
        """Our own messages go to the log directly, since the broker may be what they are about."""
        self._link.send([message])
        self._hear(message, wall, now)

    def _hear(self, message: Message, wall: float, now: float) -> None:
        self._sink(message, now)
        if isinstance(message, Run):
            self._referee, self._watchdog = Referee(message), Watchdog(("broker", "alarms"), wall)
        elif isinstance(message, Progress) and message.service in self._through:
            self._through[message.service] = message.t_emit
        if self._watchdog:
            self._watchdog.hear(message, wall)
        timings = self._referee.hear(message, now) if self._referee else []
        for own in [*self._supervisor.hear(message, wall, now), *timings]:
            self._say(own, wall, now)

    def _report_silence(self, silent: tuple[str, ...], now: float) -> None:
        """The log's own technical alarm, for when the alarm manager cannot speak or be heard."""
        if bool(silent) != bool(self._silent):
            row = CONDITIONS["service_down"]
            alarm = Alarm(
                t=now,
                t_emit=now,
                condition=row.name,
                state="raised" if silent else "cleared",
                priority=row.priority,
                kind=row.kind,
                detail=(silent or self._silent)[0],
            )
            self._silent = silent
            self._sink(alarm, now)


@contextmanager
def _terminal_lent() -> Iterator[IO[bytes]]:
    """A file for what the services print while the screen is up. Afterwards the terminal is as it was."""
    modes = termios.tcgetattr(sys.stdin)
    with tempfile.TemporaryFile() as held:
        try:
            yield held
        finally:
            with suppress(termios.error, OSError):  # the terminal may be gone
                if termios.tcgetattr(sys.stdin) != modes:  # a screen was killed before it could tidy up
                    termios.tcsetattr(sys.stdin, termios.TCSANOW, modes)
                    print("\x1b[?1000l\x1b[?1003l\x1b[?1006l\x1b[?1049l\x1b[?25h", end="", flush=True)
                held.seek(0)
                shutil.copyfileobj(held, sys.stderr.buffer)
