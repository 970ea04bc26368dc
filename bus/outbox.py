"""A sender's side of delivery: it numbers each message, and keeps the recent ones to send again."""

from collections import deque
from collections.abc import Iterator

from bus import wire
from bus.messages import Gone, Heartbeat, Message, Progress, Resend, Samples
from bus.topics import BY_KIND, Delivery
from bus.wire import Envelope

HISTORY_S = 20.0  # by the wall: a freeze, a restart and its warm-up, with room to spare
_MAX_HISTORY_BYTES = 64 * 2**20  # of samples, which a run at high speed reaches first
_MAX_DURABLE = 4096


class Outbox:
    def __init__(self, sender: str) -> None:
        self.sender = sender
        self._tips: dict[str, int] = {}
        self._since_progress: dict[str, int] = {}
        self._held: dict[str, deque[Envelope]] = {}
        self._ages: deque[tuple[float, str, int]] = deque()
        self._bytes = 0

    def wrap(self, message: Message, wall: float) -> Envelope:
        key, delivery = wire.key_of(message), BY_KIND[type(message)].delivery
        if delivery is Delivery.ONCE:
            return Envelope(
                key, message, self.sender, after=dict(self._tips) if type(message) is Heartbeat else None
            )
        seq = self._tips[key] = self._tips.get(key, 0) + 1
        after = None
        if type(message) is Progress:  # it vouches for all that went before it
            after, self._since_progress = self._since_progress, {}
        elif delivery is not Delivery.LATEST:
            self._since_progress[key] = seq
        envelope = Envelope(key, message, self.sender, seq, after)
        if (held := self._held.get(key)) is None:
            most = {Delivery.LATEST: 1, Delivery.DURABLE: _MAX_DURABLE}.get(delivery)
            held = self._held[key] = deque(maxlen=most)
        held.append(envelope)
        if delivery is Delivery.STREAM:
            self._remember(key, message.data.nbytes if isinstance(message, Samples) else 0, wall)
        return envelope

    def answer(self, asker: str, request: Resend) -> Iterator[Envelope]:
        """What is asked for, after word of what can no longer be had."""
        gone, again = {}, []
        for key, numbers in request.wanted.items():
            if key in self._tips and numbers:
                held = self._held[key]
                first = held[0].seq if held else self._tips[key] + 1
                if min(numbers) < first:
                    gone[key] = first - 1
                again += [held[n - first] for n in numbers if 0 <= n - first < len(held)]
        if gone:
            notice = Gone(through=gone)
            yield Envelope(wire.key_of(notice), notice, self.sender, to=asker)
        for envelope in again:
            yield envelope._replace(to=asker)

    def _remember(self, key: str, size: int, wall: float) -> None:
        self._ages.append((wall, key, size))
        self._bytes += size
        while wall - self._ages[0][0] > HISTORY_S or self._bytes > _MAX_HISTORY_BYTES:
            _, oldest, freed = self._ages.popleft()
            self._held[oldest].popleft()
            self._bytes -= freed
