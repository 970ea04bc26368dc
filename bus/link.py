"""One process's connection to the bus."""

import os
import time
from collections.abc import Iterable

import msgspec
import zmq

from bus import wire
from bus.address import Address
from bus.messages import Heartbeat, Message, Run
from bus.sockets import INBOX, Context, open_socket, waiting
from bus.topics import BY_KIND
from bus.watchdog import HEARTBEAT_S

_EARLY_S = 1.0  # by the wall: no honest message is dated further ahead of the run clock


class Link:
    """Joins when a broker is there, and joins again when the broker is replaced.

    It sends heartbeats only once both of its sockets are known to work. A heartbeat therefore
    means "ready": from then on this process misses nothing that it reads.
    """

    def __init__(self, address: Address, name: str, reads: Iterable[type[Message]]) -> None:
        self.name = name
        self.run: Run | None = None
        self.rejected = 0
        self._encoder = wire.Encoder()
        self._sequences = wire.Sequences()
        self._prefixes = (wire.prefix(Run), *map(wire.prefix, reads))
        self._inbox = INBOX + self._encoder.sender.encode() + b"/"
        self._retained: dict[bytes, Message] = {}  # that it has sent
        self._latest: dict[bytes, Message] = {}  # the retained ones that it has received
        self._heard = False
        self._welcomed_at: float | None = None
        self._next_heartbeat = 0.0

        self._context: Context = zmq.Context()
        self._out = open_socket(self._context, zmq.XPUB)  # unlike PUB, it shows when the broker listens
        self._out.xpub_verbose = True
        self._out.connect(address.inlet)
        self._in = open_socket(self._context, zmq.SUB)
        self._in.connect(address.outlet)
        for prefix in (*self._prefixes, self._inbox):  # the inbox last: its welcome vouches for the rest
            self._in.subscribe(prefix)
        self._poller = zmq.Poller()
        self._poller.register(self._in, zmq.POLLIN)
        self._poller.register(self._out, zmq.POLLIN)

    @property
    def ready(self) -> bool:
        return self._heard and self._welcomed_at is not None

    @property
    def lost(self) -> int:
        return self._sequences.lost

    def now(self) -> float:
        """The run clock: zero until the run starts."""
        return self._on_run_clock(time.monotonic())

    @property
    def joined_s(self) -> float:
        """When it joined, on the run clock: zero unless the run was already under way."""
        return self._on_run_clock(self._welcomed_at or 0.0)

    def _on_run_clock(self, monotonic: float) -> float:
        return max(monotonic - self.run.epoch, 0.0) * self.run.speed if self.run else 0.0

    def start(self, run: Run) -> None:
        """Start the run clock, for every process on the bus."""
        self.run = msgspec.structs.replace(run, epoch=time.monotonic())
        self.send([self.run])

    def send(self, messages: Iterable[Message]) -> None:
        for message in messages:
            frames = self._encoder.encode(message)
            if BY_KIND[type(message)].retained:
                self._retained[frames[0]] = message
            self._out.send_multipart(frames)

    def poll(self, timeout_s: float) -> list[Message]:
        """What has arrived, after waiting at most `timeout_s` for the first of it."""
        self._poller.poll(max(round(timeout_s * 1000), 0))
        for frames in waiting(self._out):
            self._heard = frames[0].startswith(b"\x01")
            if self._heard:  # by a new broker, which has yet to be given what it should retain
                self.send([*filter(None, [self.run]), *self._retained.values()])
                self._next_heartbeat = 0.0
        messages = []
        for frames in waiting(self._in):
            try:
                if message := self._accept(frames):
                    messages.append(message)
            except wire.Malformed:
                self.rejected += 1
        if self.ready and time.monotonic() >= self._next_heartbeat:
            self._next_heartbeat = time.monotonic() + HEARTBEAT_S
            self.send([Heartbeat(service=self.name, pid=os.getpid(), lost=self.lost, rejected=self.rejected)])
        return messages

    def _accept(self, frames: list[bytes]) -> Message | None:
        if frames[0] == self._inbox:
            self._welcomed_at = self._welcomed_at or time.monotonic()
            return None
        frames[0] = frames[0].removeprefix(self._inbox)
        if not frames[0].startswith(self._prefixes):
            return None
        envelope = wire.decode(frames)
        message = envelope.message
        if not self._sequences.is_new(envelope):
            return None
        if isinstance(message, Run):
            if self.run:
                return None  # a bus carries one run
            self.run = message
        elif self.run and message.t_emit > self.now() + _EARLY_S * self.run.speed:
            raise wire.Malformed("dated in the future")
        elif BY_KIND[type(message)].retained:
            if self._latest.get(envelope.key) == message:
                return None  # sent again for a new broker
            self._latest[envelope.key] = message
        return message

    def close(self) -> None:
        self._context.destroy()
