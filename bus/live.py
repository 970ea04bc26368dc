"""The live runtime: nodes in a process of their own, on the run clock, behind a `Link`."""

import time
from collections import deque
from collections.abc import Callable, Sequence

from bus.host import Host
from bus.link import Link
from bus.messages import Heartbeat, Message, Run
from bus.service import Node

TICK_S = 0.04  # by the wall: the length of a block of samples, and the longest that a node goes unticked
_MAX_BACKLOG = 20_000  # messages kept while waiting for the run to be announced

Stopped = Callable[[], bool]


def join(
    link: Link, stopped: Stopped, *, announce: Run | None = None, peers: Sequence[str] = ()
) -> list[Message]:
    """Wait until the run is under way, and return what arrived meanwhile.

    With `announce`, start that run unless one is under way: once each of `peers` has said that it is ready.
    """
    backlog: deque[Message] = deque(maxlen=_MAX_BACKLOG)
    awaited = set(peers)
    while not stopped() and not (link.ready and link.run):
        if announce and link.ready and not awaited:
            link.start(announce)
            break
        arrived = link.poll(TICK_S)
        awaited -= {message.service for message in arrived if isinstance(message, Heartbeat)}
        backlog += arrived
    return list(backlog)


def serve(link: Link, nodes: Sequence[Node], backlog: list[Message], stopped: Stopped) -> None:
    """Drive `nodes` until told to stop."""
    hosts = [node for node in nodes if isinstance(node, Host)]
    arrived, counted = backlog, 0
    while not stopped():
        now = link.now()
        for node in nodes:
            for message in arrived:
                if isinstance(message, node.reads):
                    link.send(node.receive(message, now))
            link.send(node.tick(now))
        rejected = sum(host.rejected for host in hosts)
        link.rejected, counted = link.rejected + rejected - counted, rejected
        arrived = link.poll(TICK_S - time.monotonic() % TICK_S + 0.001)
