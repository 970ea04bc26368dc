"""The XSUB/XPUB proxy. It also keeps the retained messages, and welcomes each peer that joins."""

import os
import time

import zmq

from bus import parcels, wire
from bus.address import Address
from bus.errors import BadInput
from bus.messages import Heartbeat
from bus.sockets import Context, open_socket, send, waiting
from bus.store import Store
from bus.watchdog import HEARTBEAT_S

_SUBSCRIBE = b"\x01"


class Broker:
    def __init__(self, address: Address) -> None:
        self._lock = address.claim()
        self._context: Context = zmq.Context()
        self._inlet = open_socket(self._context, zmq.XSUB)
        self._outlet = open_socket(self._context, zmq.XPUB)
        self._outlet.xpub_verboser = True  # every peer's subscriptions, and their ends
        self._authenticator = None
        if address.keys:
            from bus import keys

            self._authenticator = keys.as_server(self._context, (self._inlet, self._outlet), address.keys)
        try:
            self._inlet.bind(address.inlet)
            self._outlet.bind(address.outlet)
        except zmq.ZMQError as error:
            self.close()
            raise BadInput(f"--bus {address.text}: {error.strerror}. Choose another address.") from error
        # Taking everything lets it retain what nobody reads yet, and tells each publisher that it is heard.
        self._inlet.send(_SUBSCRIBE)
        self._poller = zmq.Poller()
        self._poller.register(self._inlet, zmq.POLLIN)
        self._poller.register(self._outlet, zmq.POLLIN)
        self._store, self._readers = Store(), parcels.Readers()
        self._next_heartbeat = 0.0
        self.rejected = 0

    def poll(self, timeout_s: float) -> None:
        ready = dict(self._poller.poll(round(timeout_s * 1000)))
        for frames in waiting(self._inlet):
            try:
                self._forward(frames)
            except wire.Malformed:
                self.rejected += 1
        for frames in waiting(self._outlet) if self._outlet in ready else ():
            subscribed, prefix = frames[0].startswith(_SUBSCRIBE), frames[0][1:]
            if not prefix.startswith(wire.MAIL):
                self._readers.note(prefix, subscribed)
            elif subscribed:
                self._welcome(prefix[1:-1].decode("ascii", "replace"))
        if time.monotonic() >= self._next_heartbeat:
            self._beat()

    def _forward(self, frames: list[bytes]) -> None:
        topic, _, to, kept = wire.label(frames)
        news = topic.retained and not to and sum(map(self._store.keep, wire.decode_all(frames)))
        if frames[0].startswith(wire.PARCEL) and not self._readers.all_take(frames[0]):
            for envelope in wire.decode_all(frames):
                send(self._outlet, wire.encode(envelope))
        elif news or not kept:
            send(self._outlet, frames)

    def _welcome(self, peer: str) -> None:
        """A peer subscribes to its mailbox last, so by now all its subscriptions are in force."""
        for envelope in self._store.copies(peer):
            send(self._outlet, wire.encode(envelope))
        send(self._outlet, [wire.mailbox(peer), b""])
        self._beat()

    def _beat(self) -> None:
        self._next_heartbeat = time.monotonic() + HEARTBEAT_S
        heartbeat = Heartbeat(service="broker", pid=os.getpid(), rejected=self.rejected)
        send(self._outlet, wire.encode(wire.Envelope(wire.key_of(heartbeat), heartbeat, "broker")))

    def close(self) -> None:
        for socket in (self._inlet, self._outlet):
            socket.close()  # first, so that nobody is let in unchecked
        if self._authenticator:
            self._authenticator.stop()
            self._authenticator = None
        self._context.destroy()
        if self._lock:
            self._lock.close()
