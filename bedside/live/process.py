"""What each process of a live run does. Each imports only what it needs, so that a restart is quick."""

import dataclasses
import gc
import os
import shlex
import sys
import time
from collections.abc import Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from bedside import registry
from bedside.live import stopping
from bus import shares
from bus.address import Address
from bus.broker import Broker
from bus.errors import BadInput
from bus.link import Link
from bus.runner import Runner
from bus.transport import Zmq

if TYPE_CHECKING:
    from bedside.plan import Plan
    from simulator.playback import Playback

_GC_AFTER = 100_000  # new objects: messages come and go by the thousand, and hold no cycles


def broker(address: Address) -> None:
    with stopping.on_signals() as stop, closing(Broker(address)) as proxy:
        while not stop.is_set():
            proxy.poll(0.1)


def replayer(address: Address, plan: "Plan", playbacks: "list[Playback]", peers: Sequence[str]) -> None:
    from simulator.replayer import runner

    _serve(runner(Zmq(address), plan.run(playbacks), playbacks, peers))


def service(address: Address, name: str, instead: str = "") -> None:
    """`name` may be that of a share."""
    if instead.startswith(registry.PROGRAM):
        _become(instead.removeprefix(registry.PROGRAM), address)
    spec = registry.load(shares.split(name)[0], instead)
    _serve(Runner.of(dataclasses.replace(spec, name=name), Zmq(address)))


def _become(command: str, address: Address) -> None:
    """The user's program takes this process over, so that the supervisor's signals reach it."""
    stopping.die_with_parent()
    try:
        words = shlex.split(command)
        os.execvpe(
            words[0], words, {**os.environ, "BEDSIDE_INLET": address.inlet, "BEDSIDE_OUTLET": address.outlet}
        )
    except (OSError, ValueError, IndexError) as error:
        why = f"cannot run `{words[0]}`: {error.strerror}" if isinstance(error, OSError) else error
        raise BadInput(
            f"{registry.PROGRAM}{command}: {why}. Give a program's path, and its arguments."
        ) from error


def _serve(runner: Runner) -> None:
    gc.freeze()  # a full collection would otherwise walk every imported module, in the middle of a step
    gc.set_threshold(_GC_AFTER)
    with stopping.on_signals() as stop, closing(runner.link):
        while not stop.is_set():
            runner.turn()


def dashboard(address: Address) -> None:
    from dashboard import app

    with closing(Link(Zmq(address), "dashboard", app.READS)) as link:
        app.show(link)


def web_dashboard(address: Address, port: int, listen: str) -> None:
    from bedside.live import web

    with stopping.on_signals() as stop, web.serving(address, port, listen) as url:
        print(f"Open {url} . Ctrl-C ends it.", flush=True)
        while not stop.is_set():
            time.sleep(0.1)


def need_terminal(cure: str) -> None:
    """A browser's terminal will do: textual-serve names its own driver."""
    if not (os.environ.get("TEXTUAL_DRIVER") or (sys.stdin.isatty() and sys.stdout.isatty())):
        raise BadInput(f"the screen needs a terminal. {cure}")
