"""What each process of a live run does. Each imports only what it needs, so that a restart is quick."""

import sys
from collections.abc import Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from bedside import registry
from bedside.live import stopping
from bus import live
from bus.address import Address
from bus.broker import Broker
from bus.errors import BadInput
from bus.host import nodes_of
from bus.link import Link
from bus.messages import Heartbeat, Progress, Status

if TYPE_CHECKING:
    from bedside.plan import Plan
    from simulator.playback import Playback


def broker(address: Address) -> None:
    with stopping.on_signals() as stop, closing(Broker(address)) as proxy:
        while not stop.is_set():
            proxy.poll(0.1)


def replayer(address: Address, plan: "Plan", playbacks: list["Playback"], peers: Sequence[str]) -> None:
    from simulator.replayer import Replayer

    run = plan.run(playbacks)
    with stopping.on_signals() as stop, closing(Link(address, "replayer", (Heartbeat, Progress))) as link:
        backlog = live.join(link, stop.is_set, announce=run, peers=peers)
        if link.run and link.run.beds != run.beds:
            raise BadInput(
                f"--bus {address.text}: it carries a run with other beds. Start a new bus for this one."
            )
        node = Replayer(playbacks, start_s=link.joined_s, block_s=live.TICK_S * run.speed / 2)
        live.serve(link, [node], backlog, stop.is_set)


def service(address: Address, name: str) -> None:
    spec = registry.load(name)
    with stopping.on_signals() as stop, closing(Link(address, name, (*spec.reads, Progress, Status))) as link:
        backlog = live.join(link, stop.is_set)
        if link.run:
            live.serve(link, nodes_of(spec, link.run, link.joined_s), backlog, stop.is_set)


def dashboard(address: Address) -> None:
    from dashboard import app

    with closing(Link(address, "dashboard", app.READS)) as link:
        app.show(link)


def need_terminal(cure: str) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise BadInput(f"the screen needs a terminal. {cure}")
