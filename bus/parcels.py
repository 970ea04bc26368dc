"""Many beds' messages of one topic, carried as one, since much of their cost is in the journey.

They are for those who subscribe to them. While a peer reads the topic without, the broker opens them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from bus import wire
from bus.wire import Envelope


def pack(envelopes: Iterable[Envelope]) -> Iterator[list[bytes]]:
    """A parcel takes the place of its last message, so that what followed all of a topic still does."""
    groups: dict[object, list[Envelope]] = {}
    for number, envelope in enumerate(envelopes):
        alone = envelope.to or envelope.kept or envelope.message.bed is None
        name = number if alone else type(envelope.message)
        groups[name] = group = groups.pop(name, [])
        group.append(envelope)
    for group in groups.values():
        if len(group) > 1 and sum(map(len, parcel := wire.encode_parcel(group))) <= wire.MAX_BYTES:
            yield parcel
        else:
            yield from map(wire.encode, group)


class Readers:
    """The broker's count of subscriptions. A peer that takes parcels subscribes to each prefix both ways."""

    def __init__(self) -> None:
        self._counts: Counter[bytes] = Counter()

    def note(self, prefix: bytes, subscribed: bool) -> None:
        """What is left in the count is the peers that read `prefix` and take no parcels."""
        plain = prefix.removeprefix(wire.PARCEL)
        self._counts[plain] += 1 if subscribed == (plain == prefix) else -1
        if not self._counts[plain]:
            del self._counts[plain]

    def all_take(self, parcel_key: bytes) -> bool:
        topic = parcel_key.removeprefix(wire.PARCEL)
        return not any(topic.startswith(prefix) or prefix.startswith(topic) for prefix in self._counts)
