"""What carries a process's envelopes to and from the broker, and the one that does it with ZeroMQ."""

import os
import time
from collections.abc import Iterable
from typing import Protocol

import zmq

from bus import parcels, wire
from bus.address import Address
from bus.sockets import Context, open_socket, send, waiting
from bus.wire import Envelope

_WHY_CHARACTERS = 200


class Transport(Protocol):
    pid: int
    brokers: int
    """How many brokers have started to listen to it."""
    welcomed: bool
    """A broker has all its subscriptions, and has sent it the retained messages."""
    rejected: int
    why_rejected: str
    takes_time: bool
    """Its clock runs on while a process works."""
    one_host: bool
    """Every process on the bus has the same `wall`."""

    def open(self, peer: str, prefixes: tuple[str, ...]) -> None:
        """It will hear the keys that start with these, its own mail, and what a new broker is given."""

    def wall(self) -> float:
        """A monotonic clock."""

    def send(self, envelopes: Iterable[Envelope]) -> None: ...

    def receive(self, timeout_s: float) -> list[Envelope]: ...

    def close(self) -> None: ...


class Zmq:
    def __init__(self, address: Address) -> None:
        self.pid = os.getpid()
        self.brokers = self.rejected = 0
        self.why_rejected = ""
        self.welcomed = False
        self.takes_time = True
        self.one_host = address.folder is not None
        self._address = address
        self._mailbox = b""
        self._context: Context = zmq.Context()
        self._out = open_socket(self._context, zmq.XPUB)  # unlike PUB, it shows when the broker listens
        self._out.xpub_verbose = True
        self._in = open_socket(self._context, zmq.SUB)
        if not address.local:  # each try looks the host up
            self._out.reconnect_ivl = self._in.reconnect_ivl = 200  # ms
        if address.keys:
            from bus import keys

            keys.as_client(self._out, address.keys)
            keys.as_client(self._in, address.keys)
        self._poller = zmq.Poller()
        self._poller.register(self._in, zmq.POLLIN)
        self._poller.register(self._out, zmq.POLLIN)

    def open(self, peer: str, prefixes: tuple[str, ...]) -> None:
        self._mailbox = wire.mailbox(peer)
        self._out.connect(self._address.inlet)
        self._in.connect(self._address.outlet)
        for prefix in prefixes:
            self._in.subscribe(prefix)
            self._in.subscribe(wire.PARCEL + prefix.encode())
        self._in.subscribe(wire.KEPT)
        self._in.subscribe(self._mailbox)  # last, so that the welcome there vouches for the rest

    def wall(self) -> float:
        return time.monotonic()

    def send(self, envelopes: Iterable[Envelope]) -> None:
        """All are encoded first, so that they leave in a burst and wake each reader once."""
        for frames in list(parcels.pack(envelopes)):
            send(self._out, frames)

    def receive(self, timeout_s: float) -> list[Envelope]:
        ready = dict(self._poller.poll(max(round(timeout_s * 1000), 0)))
        if self._out in ready:
            self.brokers += sum(frames[0].startswith(b"\x01") for frames in waiting(self._out))
        envelopes = []
        for frames in waiting(self._in) if self._in in ready else ():
            if frames[0] == self._mailbox:
                self.welcomed = True
                continue
            try:
                envelopes += wire.decode_all(frames)
            except wire.Malformed as error:
                self.rejected, self.why_rejected = self.rejected + 1, str(error)[:_WHY_CHARACTERS]
        return envelopes

    def close(self) -> None:
        self._context.destroy()
