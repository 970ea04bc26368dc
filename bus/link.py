"""One process's connection to the bus, over any transport."""

import secrets
from collections.abc import Iterable

import msgspec

from bus import shares, wire
from bus.clock import RunClock
from bus.gremlin import Gremlin
from bus.messages import Gone, Heartbeat, Inject, Message, Progress, Resend, Run
from bus.outbox import Outbox
from bus.reassembly import Reassembly
from bus.store import Store
from bus.transport import Transport
from bus.watchdog import HEARTBEAT_S
from bus.wire import Envelope

_EARLY_S = 1.0  # by the wall: no honest message is dated further ahead of the run clock
_DEAF_S = 2 * HEARTBEAT_S  # with not even the broker's heartbeat
_BURST = 256  # messages that are sent together


class Link:
    """Joins when a broker is there, and joins again when the broker is replaced.

    It sends heartbeats only once it is known to hear and be heard. A heartbeat therefore means
    "ready": from then on this process misses nothing that it reads.
    """

    def __init__(
        self, transport: Transport, name: str, reads: Iterable[type[Message]], follows: Iterable[str] = ()
    ) -> None:
        """If it `follows` some services, it reads the `Progress` of those alone."""
        self.name = name
        self.run: Run | None = None
        self.resume_s: float | None = None
        """How far the last process of this name had got."""
        self.rejected = 0
        self._transport = transport
        self._reads: frozenset[type[Message]] = frozenset((Run, *reads))
        prefixes = {wire.prefix(Heartbeat), wire.prefix(Inject), *map(wire.prefix, self._reads)}
        if followed := {wire.prefix_of_service(Progress, service) for service in follows}:
            prefixes = prefixes - {wire.prefix(Progress)} | followed
        self._prefixes = tuple(sorted(prefixes))
        self._outbox = Outbox(secrets.token_hex(6))  # a new name for each process, so that numbers start anew
        self._reassembly = Reassembly(self._prefixes)
        self._store = Store()
        self._gremlin = Gremlin(shares.split(name)[0])
        self._clock: RunClock | None = None
        self._announced: Run | None = None  # known, but not yet its clock
        self._brokers = 0
        self._ready_at: float | None = None
        self._next_heartbeat = self._heard_at = 0.0
        transport.open(self._outbox.sender, self._prefixes)

    @property
    def ready(self) -> bool:
        return self._ready_at is not None

    @property
    def has_heard_of_run(self) -> bool:
        return bool(self.run or self._announced)

    @property
    def joined_s(self) -> float:
        """When it joined, on the run clock: zero unless the run was already under way."""
        return self._on_run_clock(self._ready_at or 0.0)

    def wall(self) -> float:
        return self._transport.wall()

    def now(self) -> float:
        """The run clock: zero until the run starts."""
        return self._on_run_clock(self._transport.wall())

    def start(self, run: Run, lead_s: float = 0.0) -> None:
        """Start the run clock, for every process on the bus, `lead_s` from now."""
        started = msgspec.structs.replace(run, epoch=self.wall() + lead_s * self._transport.takes_time)
        self._adopt(started, RunClock(started.epoch, run.speed))
        self.send([started, self.heartbeat()])

    def send(self, messages: Iterable[Message]) -> None:
        burst = []
        for message in messages:
            burst.append(self._outbox.wrap(message, wall := self._transport.wall()))
            self._store.keep(burst[-1])
            if len(burst) == _BURST or wall >= self._next_heartbeat:
                self._post(burst)
                burst = []
                self._beat(wall)  # so that a long step, which is slow but not frozen, is not killed for it
        self._post(burst)

    def poll(self, timeout_s: float) -> list[Message]:
        """What has arrived, after waiting at most `timeout_s` for the first of it."""
        arrived = self._gremlin.meddle(self._transport.receive(timeout_s), self.now())
        wall = self.wall()
        if self._transport.brokers > self._brokers and not self._is_cut_off():
            # A new broker has yet to be given what it should retain.
            self._brokers, self._next_heartbeat = self._transport.brokers, 0.0
            self._post(self._store.copies(None))
            self.send(filter(None, [self.run]))
            self._reassembly.wait_anew()
        if wall - self._heard_at > _DEAF_S:
            self._reassembly.wait_anew()
        if arrived:
            self._heard_at = wall
        if self._ready_at is None and self._brokers and self._transport.welcomed:
            self._ready_at = wall
        due = [envelope for envelope in arrived if self._admit(envelope)]
        due += self._reassembly.release()
        messages = [message for envelope in due if (message := self._open(envelope, wall))]
        for sender, wanted in self._reassembly.wanted(wall).items():
            self._post([self._outbox.wrap(Resend(wanted=wanted), wall)._replace(to=sender)])
        self._beat(wall)
        return messages

    def _beat(self, wall: float) -> None:
        if wall >= self._next_heartbeat and self.ready:
            self._next_heartbeat = wall + HEARTBEAT_S
            self.send([self.heartbeat()])

    def heartbeat(self) -> Heartbeat:
        return Heartbeat(
            service=self.name,
            pid=self._transport.pid,
            clock=self._clock.at(self.wall()) if self._clock else None,
            lost=min(self._reassembly.lost, 2**53),
            recovered=self._reassembly.recovered,
            rejected=self.rejected + self._transport.rejected + self._gremlin.rejected,
            why_rejected=self._transport.why_rejected,
        )

    def close(self) -> None:
        self._transport.close()

    def _post(self, envelopes: Iterable[Envelope]) -> None:
        if not self._is_cut_off():
            self._transport.send(envelopes)

    def _is_cut_off(self) -> bool:
        return bool(self._gremlin.faults) and self._gremlin.cuts_off(self.now())

    def _admit(self, envelope: Envelope) -> bool:
        message = envelope.message
        if isinstance(message, Resend):
            self._post(self._outbox.answer(envelope.sender, message))
        elif isinstance(message, Gone):
            self._reassembly.gone(envelope.sender, message.through)
        elif envelope.kept and isinstance(message, Progress):
            if message.service == self.name and self.resume_s is None:
                self.resume_s = message.t_emit
        elif envelope.key.startswith(self._prefixes):
            return self._reassembly.put(envelope)
        return False

    def _open(self, envelope: Envelope, wall: float) -> Message | None:
        message = envelope.message
        if isinstance(message, Run):
            if self.run:
                return None  # a bus carries one run
            if not self._transport.one_host:
                self._announced = message
                return None
            self._adopt(message, RunClock(message.epoch, message.speed))
        elif isinstance(message, Heartbeat) and message.clock is not None and not self._transport.one_host:
            if self._announced and not self._clock:
                clock = RunClock.from_reading(message.clock, wall, self._announced.speed)
                self._adopt(self._announced, clock)
                return self.run
            if self._clock and message.service == "replayer" != self.name:
                self._clock.follow(message.clock, wall)
        elif self.run and message.t_emit > self._on_run_clock(wall) + _EARLY_S * self.run.speed:
            self.rejected += 1
            return None
        elif isinstance(message, Inject):
            self._gremlin.inject(message.fault, self.now())
        self._store.keep(envelope)
        return message if type(message) in self._reads else None

    def _adopt(self, run: Run, clock: RunClock) -> None:
        self.run, self._clock = run, clock
        self._gremlin.plan(run.faults, run.seed)

    def _on_run_clock(self, wall: float) -> float:
        return max(self._clock.at(wall), 0.0) if self._clock else 0.0
