"""A broker and its transports in memory, with a clock set by hand: the bus of a virtual run with faults."""

from collections.abc import Iterable

from bus import wire
from bus.messages import Heartbeat
from bus.store import Store
from bus.wire import Envelope


class Network:
    def __init__(self) -> None:
        self.wall = 0.0
        self.carried_mail = False
        self._ports: dict[str, Port] = {}
        self._readers: dict[str, list[Port]] = {}  # by key, worked out when first needed
        self._store: Store | None = None
        self._backlog: list[Envelope] | None = None  # while the broker is stopped

    def start_broker(self) -> None:
        self._store, self._backlog = Store(), None
        for port in self._ports.values():
            self._welcome(port)

    def kill_broker(self) -> None:
        self._store = self._backlog = None

    def stop_broker(self) -> None:
        if self._store and self._backlog is None:
            self._backlog = []

    def continue_broker(self) -> None:
        backlog, self._backlog = self._backlog or [], None
        for envelope in backlog:
            self.carry(envelope)
        for port in self._ports.values():
            if not port.welcomed:
                self._welcome(port)

    def beat(self, pid: int) -> None:
        heartbeat = Heartbeat(service="broker", pid=pid)
        self.carry(Envelope(wire.key_of(heartbeat), heartbeat, "broker"))

    def carry(self, envelope: Envelope) -> None:
        if self._backlog is not None:
            self._backlog.append(envelope)
        elif self._store is None:
            return
        elif envelope.to:
            if port := self._ports.get(envelope.to):
                port.queue.append(envelope)
                self.carried_mail = True
        elif self._store.keep(envelope) or not envelope.kept:
            for port in self._ports.values() if envelope.kept else self._readers_of(envelope.key):
                port.queue.append(envelope)

    def _readers_of(self, key: str) -> list["Port"]:
        if key not in self._readers:
            self._readers[key] = [port for port in self._ports.values() if key.startswith(port.prefixes)]
        return self._readers[key]

    def attach(self, port: "Port") -> None:
        self._ports[port.peer] = port
        self._readers.clear()
        self._welcome(port)

    def detach(self, port: "Port") -> None:
        del self._ports[port.peer]
        self._readers.clear()

    def _welcome(self, port: "Port") -> None:
        if self._store and self._backlog is None:
            port.queue += self._store.copies(port.peer)
            port.brokers, port.welcomed = port.brokers + 1, True


class Port:
    """A `Transport` on a `Network`."""

    def __init__(self, network: Network, pid: int) -> None:
        self.pid = pid
        self.peer = ""
        self.prefixes: tuple[str, ...] = ()
        self.brokers = self.rejected = 0
        self.why_rejected = ""
        self.welcomed, self.one_host, self.takes_time = False, True, False
        self.queue: list[Envelope] = []
        self._network = network

    def open(self, peer: str, prefixes: tuple[str, ...]) -> None:
        self.peer, self.prefixes = peer, prefixes
        self._network.attach(self)

    def wall(self) -> float:
        return self._network.wall

    def send(self, envelopes: Iterable[Envelope]) -> None:
        for envelope in envelopes:
            self._network.carry(envelope)

    def receive(self, timeout_s: float) -> list[Envelope]:
        arrived, self.queue = self.queue, []
        return arrived

    def close(self) -> None:
        self._network.detach(self)
