"""A live run from start to end, as its main process leads it."""

import math
import shutil
import sys
import tempfile
import termios
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import IO

from bedside import console, registry
from bedside.control import observer
from bedside.control.instructor import Instructor
from bedside.control.observer import Observer, Sink
from bedside.control.supervisor import Supervisor
from bedside.live import stopping
from bedside.live.handover import Handover
from bedside.live.launcher import Launcher
from bedside.plan import Opened, Plan
from bus.address import Address
from bus.link import Link
from bus.messages import Message
from bus.runner import TICK_S
from bus.transport import Zmq

_SLOW_START_S = 10.0  # by the wall: after this it says what it is waiting for
_OVERTIME_S = 20.0  # by the wall: how long past the end of the input a service that is behind is waited for


def play(
    plan: Plan,
    sink: Sink,
    *,
    opened: Opened | None = None,
    screen: bool = False,
    web_port: int | None = None,
    also_reads: Sequence[type[Message]] = (),
    instructor: Instructor | None = None,
) -> bool:
    """Until the input ends; or False, if the user stops it first.

    With no `duration_s`, a screen stays up until it is closed.
    """
    with ExitStack() as stack:
        stop = stack.enter_context(stopping.on_signals())
        address = Address.private()
        assert address.folder
        stack.callback(shutil.rmtree, address.folder, ignore_errors=True)
        if web_port is not None:
            from bedside.live import web

            console.say(f"Open {stack.enter_context(web.serving(address, web_port))} . Ctrl-C ends the run.")
        handed = Handover(plan, opened or {})
        inherits = {"replayer": handed.descriptors}

        peers = [*registry.SERVICES, *(["dashboard"] if screen else [])]
        arguments = {"replayer": [str(handed.descriptors[0]), *peers, observer.NAME]}
        for name in registry.DETECTORS:
            if instead := registry.stand_in(name, plan.settings):
                arguments[name] = [instead]
        output = stack.enter_context(_terminal_lent()) if screen else None
        launcher = stack.enter_context(closing(Launcher(address, arguments, inherits, output)))
        supervisor = Supervisor(["broker", "replayer", *peers], launcher.launch)
        link = stack.enter_context(closing(Link(Zmq(address), observer.NAME, observer.reads(also_reads))))
        watcher = Observer(link, supervisor, registry.SERVICES, sink, instructor)

        ends = (not screen and web_port is None) or plan.duration_s is not None
        headway = (0.0, 0.0)  # how far the services had got, and when, or the end of the input if later
        impatient_at = math.inf if screen else link.wall() + _SLOW_START_S
        while not (stop.is_set() or supervisor.quit):
            watcher.tick()
            for message in link.poll(TICK_S):
                watcher.hear(message, link.now())
            if not link.run and link.wall() > impatient_at and supervisor.unheard:
                console.warn(f"waiting for a heartbeat from {', '.join(supervisor.unheard)}.")
                impatient_at = math.inf
            if ends and link.run:
                if watcher.through > headway[0] or link.now() < link.run.duration_s:
                    headway = (watcher.through, link.wall())
                if watcher.through >= link.run.duration_s:
                    return True
                if link.wall() - headway[1] > _OVERTIME_S:
                    console.warn(
                        f"a service is stuck, so nothing past {watcher.through:.1f} s was monitored."
                    )
                    return True
    return False


def play_whole(plan: Plan, sink: Sink, opened: Opened | None = None) -> None:
    """For a measurement, to which half a run is no use."""
    if not play(plan, sink, opened=opened):
        raise KeyboardInterrupt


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
