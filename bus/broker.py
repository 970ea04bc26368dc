"""The XSUB/XPUB proxy. It also keeps the retained messages, and welcomes each peer that joins."""

import os
import time

import zmq

from bus import wire
from bus.address import Address
from bus.errors import BadInput
from bus.messages import Heartbeat
from bus.sockets import INBOX, Context, open_socket, waiting
from bus.watchdog import HEARTBEAT_S

_SUBSCRIBE = b"\x01"
_MAX_RETAINED = 4096  # two for each of 1024 beds, and room to spare


class Broker:
    def __init__(self, address: Address) -> None:
        self._lock = address.claim()
        self._context: Context = zmq.Context()
        self._inlet = open_socket(self._context, zmq.XSUB)
        self._outlet = open_socket(self._context, zmq.XPUB)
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
        self._retained: dict[bytes, bytes] = {}
        self._encoder = wire.Encoder()
        self._next_heartbeat = 0.0
        self.rejected = 0

    def poll(self, timeout_s: float) -> None:
        self._poller.poll(round(timeout_s * 1000))
        for frames in waiting(self._inlet):
            try:
                self._forward(frames)
            except wire.Malformed:
                self.rejected += 1
        for frames in waiting(self._outlet):
            if frames[0].startswith(_SUBSCRIBE + INBOX):
                self._welcome(frames[0][1:])
        if time.monotonic() >= self._next_heartbeat:
            self._beat()

    def _forward(self, frames: list[bytes]) -> None:
        if wire.topic_of(frames).retained:
            wire.decode(frames)  # nonsense must not replace what joiners depend on
            if frames[0] in self._retained or len(self._retained) < _MAX_RETAINED:
                self._retained[frames[0]] = frames[1]
        self._outlet.send_multipart(frames)

    def _welcome(self, inbox: bytes) -> None:
        """A peer subscribes to its inbox last, so by now all its subscriptions are in force."""
        for key, payload in self._retained.items():
            self._outlet.send_multipart([inbox + key, payload])
        self._outlet.send_multipart([inbox, b""])
        self._beat()

    def _beat(self) -> None:
        self._next_heartbeat = time.monotonic() + HEARTBEAT_S
        heartbeat = Heartbeat(service="broker", pid=os.getpid(), rejected=self.rejected)
        self._outlet.send_multipart(self._encoder.encode(heartbeat))

    def close(self) -> None:
        self._context.destroy()
        if self._lock:
            self._lock.close()
