"""What each process of a live run does. Each imports only what it needs, so that a restart is quick."""

import sys
from collections.abc import Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from bedside import registry
from bedside.live import stopping
from bus.address import Address
from bus.broker import Broker
from bus.errors import BadInput
from bus.link import Link
from bus.runner import Runner
from bus.transport import Zmq

if TYPE_CHECKING:
    from bedside.plan import Plan
    from simulator.playback import Playback


def broker(address: Address) -> None:
    with stopping.on_signals() as stop, closing(Broker(address)) as proxy:
        while not stop.is_set():
            proxy.poll(0.1)


def replayer(address: Address, plan: "Plan", playbacks: list["Playback"], peers: Sequence[str]) -> None:
    from simulator.replayer import runner

    _serve(runner(Zmq(address), plan.run(playbacks), playbacks, peers))


def service(address: Address, name: str) -> None:
    _serve(Runner.of(registry.load(name), Zmq(address)))


def _serve(runner: Runner) -> None:
    with stopping.on_signals() as stop, closing(runner.link):
        while not stop.is_set():
            runner.turn()


def dashboard(address: Address) -> None:
    from dashboard import app

    with closing(Link(Zmq(address), "dashboard", app.READS)) as link:
        app.show(link)


def need_terminal(cure: str) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise BadInput(f"the screen needs a terminal. {cure}")
