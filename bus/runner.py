"""One process's life on the bus: wait for the run, then drive its nodes by the run clock."""

from collections import deque
from collections.abc import Callable, Sequence

from bus import shares
from bus.host import Host, nodes_of
from bus.link import Link
from bus.messages import Heartbeat, Message, Progress, Run, Status
from bus.service import Node, Service
from bus.transport import Transport

TICK_S = 0.05  # by the wall: the longest that a node goes unticked
_LEAD_S = 0.01  # for each bed, from announcing a run to its first sample: to make its cores and read it
_HANDOVER_S = 0.3  # by the wall: for the others to give a new broker what the last of this name left
_MAX_BACKLOG = 20_000  # messages kept while waiting for the run to be announced

MakeNodes = Callable[[Run, float, float | None], Sequence[Node]]
"""Takes the run, when this process joined it, and how far the last process of its name had got."""


class Runner:
    def __init__(
        self, link: Link, make_nodes: MakeNodes, *, announce: Run | None = None, peers: Sequence[str] = ()
    ) -> None:
        """It starts `announce`, unless a run is under way, once each of `peers` has said that it is ready."""
        self.link = link
        self._make_nodes = make_nodes
        self._announce = announce
        self._awaited = dict.fromkeys(peers)
        self._arrived: deque[Message] = deque(maxlen=_MAX_BACKLOG)
        self._nodes: Sequence[Node] | None = None

    @classmethod
    def of(cls, service: Service, transport: Transport) -> "Runner":
        follows = () if service.make_ward else service.after  # a ward's node watches them all
        link = Link(transport, service.name, (*service.reads, Progress, Status), follows)
        return cls(link, lambda run, joined_s, resume_s: nodes_of(service, run, joined_s, resume_s))

    def turn(self) -> None:
        """Wait for messages or the next tick, and deal with them."""
        link, was_ready = self.link, self.link.ready
        since_start_s = link.now() / link.run.speed if link.run else 0.0
        arrived = link.poll(TICK_S - since_start_s % TICK_S + 0.001)
        if self._nodes is None:
            self._arrived += arrived
            for name in (message.service for message in arrived if isinstance(message, Heartbeat)):
                shares.spread(self._awaited, name)
                self._awaited.pop(name, None)
            if link.ready and not link.has_heard_of_run and self._announce and not self._awaited:
                link.start(self._announce, _LEAD_S * len(self._announce.beds))
            # Work starts a turn after the first heartbeat, so that virtual time keeps that order too.
            if not (was_ready and link.run):
                return
            if (
                link.joined_s
                and link.resume_s is None
                and link.now() < link.joined_s + _HANDOVER_S * link.run.speed
            ):
                return
            self._nodes = self._make_nodes(link.run, link.joined_s, link.resume_s)
            arrived = list(self._arrived)
            self._arrived.clear()
        now = link.now()
        for node in self._nodes:
            reads = frozenset(node.reads)
            for message in arrived:
                if type(message) in reads and (said := node.receive(message, now)):
                    link.send(said)
            link.send(node.tick(now))
            if isinstance(node, Host):
                link.rejected, node.rejected = link.rejected + node.rejected, 0
