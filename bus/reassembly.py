"""A reader's side of delivery: each sender's messages once and in order, asking again for what is missing.

A `Progress` is held back until all that it vouches for has come, and is dropped if some never
does. So a service never takes the absence of a beat that was lost for the absence of a beat.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

from bus.messages import Heartbeat
from bus.topics import BY_NAME, Delivery
from bus.wire import Envelope

RETRY_S = 0.1
GIVE_UP_S = 2.0  # with no headway. By then the service that waits has been reported down
_DURABLE_S = 20.0  # the same for a message that is as much use late, while its sender is heard
_MAX_ASKED = 1000  # numbers of one key in one request: 20 s of blocks, twice over
_MAX_HELD = 20_000
_MAX_STREAMS = 65_536  # 256 beds with every topic, many restarts over


@dataclass(slots=True)
class _Stream:
    latest_only: bool
    patience_s: float
    next: int = 1
    started: bool = False
    """Something has been delivered. What is gone before that is from before we joined, and no loss."""
    tip: int = 0
    """The highest number known to have been sent."""
    held: dict[int, Envelope] = field(default_factory=dict)
    stuck_since: float | None = None
    asked_at: float = float("-inf")
    lost_through: int = 0
    """The last number given up, until the `Progress` that vouches for it has been dropped."""


class Reassembly:
    def __init__(self, prefixes: tuple[str, ...]) -> None:
        self.lost = 0
        self.recovered = 0
        self._prefixes = prefixes
        self._streams: dict[tuple[str, str], _Stream] = {}
        self._behind: dict[tuple[str, str], _Stream] = {}
        self._silent_since: dict[str, float] = {}  # of the senders that owe something

    def put(self, envelope: Envelope) -> bool:
        """True if it is to be delivered now. Otherwise it is a repeat, or `release` will hand it over."""
        if self._silent_since:
            self._silent_since.pop(envelope.sender, None)
        if envelope.after and type(envelope.message) is Heartbeat:
            self._note(envelope.sender, envelope.after)
        if not envelope.seq:
            return True
        name = (envelope.sender, envelope.key)
        stream = self._streams.get(name) or self._start(name)
        if envelope.seq < stream.next or envelope.seq in stream.held:
            return False
        self.recovered += envelope.seq <= stream.tip and stream.started
        stream.tip = max(stream.tip, envelope.seq)
        if stream.latest_only or (envelope.seq == stream.next and self._is_backed(envelope)):
            stream.next, stream.stuck_since, stream.started = envelope.seq + 1, None, True
            return True
        if envelope.after:
            self._note(envelope.sender, envelope.after)
        if len(stream.held) < _MAX_HELD:
            stream.held[envelope.seq] = envelope
        self._behind[name] = stream
        return False

    def gone(self, sender: str, through: Mapping[str, int]) -> None:
        for key, last in through.items():
            if (stream := self._behind.get((sender, key))) and stream.next <= last:
                if not stream.started:
                    stream.next = min([last + 1, *stream.held])
                else:
                    self._skip(stream, min([last + 1, *stream.held]))

    def release(self) -> list[Envelope]:
        """What has become deliverable, with each `Progress` after all that it vouches for."""
        free: list[Envelope] = []
        for vouching in (False, True):
            for (sender, _), stream in self._behind.items():
                while envelope := stream.held.get(stream.next):
                    if envelope.after and not (vouching and self._has_all(sender, envelope.after)):
                        break
                    del stream.held[stream.next]
                    stream.next, stream.stuck_since, stream.started = stream.next + 1, None, True
                    if not (envelope.after and self._lost_some(sender, envelope.after)):
                        free.append(envelope)
        self._behind = {name: stream for name, stream in self._behind.items() if stream.next <= stream.tip}
        return free

    def wanted(self, wall: float) -> dict[str, dict[str, tuple[int, ...]]]:
        """What to ask each sender for now. What is overdue, or owed by the dead, is given up."""
        requests: dict[str, dict[str, tuple[int, ...]]] = {}
        self._silent_since = {sender: self._silent_since.get(sender, wall) for sender, _ in self._behind}
        for (sender, key), stream in self._behind.items():
            if stream.next in stream.held:
                stream.stuck_since = None  # it waits for another key, which has its own patience
            else:
                stream.stuck_since = wall if stream.stuck_since is None else stream.stuck_since
                dead = wall - self._silent_since[sender] > GIVE_UP_S
                if dead or wall - stream.stuck_since > stream.patience_s:
                    self._give_up(stream)
                    continue
            if wall - stream.asked_at >= RETRY_S:
                first = stream.tip if stream.latest_only else stream.next
                missing = (n for n in range(first, stream.tip + 1) if n not in stream.held)
                if numbers := tuple(islice(missing, _MAX_ASKED)):
                    stream.asked_at = wall
                    requests.setdefault(sender, {})[key] = numbers
        return requests

    def wait_anew(self) -> None:
        """The bus itself was down, so no sender has yet had its chance to answer."""
        self._silent_since = {}
        for stream in self._behind.values():
            stream.stuck_since = None

    def _give_up(self, stream: _Stream) -> None:
        if stream.latest_only:  # a state stays true, so its sender's next heartbeat starts this again
            stream.tip, stream.stuck_since = stream.next - 1, None
        else:
            self._skip(stream, min(stream.held, default=stream.tip + 1))

    def _skip(self, stream: _Stream, to: int) -> None:
        if to > stream.next:
            self.lost += to - stream.next
            stream.next, stream.lost_through = to, to - 1

    def _start(self, name: tuple[str, str]) -> _Stream:
        delivery = BY_NAME[name[1].partition("/")[0]].delivery
        patience_s = _DURABLE_S if delivery is Delivery.DURABLE else GIVE_UP_S
        stream = self._streams[name] = _Stream(delivery is Delivery.LATEST, patience_s)
        if len(self._streams) > _MAX_STREAMS:
            self._behind.pop(oldest := next(iter(self._streams)), None)
            del self._streams[oldest]
        return stream

    def _is_backed(self, envelope: Envelope) -> bool:
        """All that it vouches for, if anything, has been delivered."""
        for key, tip in envelope.after.items() if envelope.after else ():
            if key.startswith(self._prefixes):
                stream = self._streams.get((envelope.sender, key))
                if not stream or stream.next <= tip or stream.lost_through:
                    return False
        return True

    def _note(self, sender: str, tips: Mapping[str, int]) -> None:
        for key, tip in tips.items():
            if key.startswith(self._prefixes):
                name = (sender, key)
                stream = self._streams.get(name) or self._start(name)
                if tip > stream.tip:
                    stream.tip, self._behind[name] = tip, stream

    def _has_all(self, sender: str, after: Mapping[str, int]) -> bool:
        return all(not (s := self._streams.get((sender, key))) or s.next > tip for key, tip in after.items())

    def _lost_some(self, sender: str, after: Mapping[str, int]) -> bool:
        lost = False
        for key, tip in after.items():
            if (stream := self._streams.get((sender, key))) and stream.lost_through:
                lost = True
                if tip >= stream.lost_through:
                    stream.lost_through = 0
        return lost
