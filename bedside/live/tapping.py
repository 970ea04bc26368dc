"""`bedside tap`: the bus's messages as JSON lines."""

import math
import sys
from collections.abc import Sequence
from contextlib import closing

import msgspec

from bedside import checking, console, eventlog
from bedside.live import stopping
from bus.address import Address
from bus.link import Link
from bus.messages import Message
from bus.runner import TICK_S
from bus.topics import BY_NAME, LOGGED
from bus.transport import Zmq


def kinds(topics: Sequence[str]) -> Sequence[type[Message]]:
    return [BY_NAME[checking.choice(topic, list(BY_NAME), "tap", "topic")].kind for topic in topics] or LOGGED


def tap(
    wanted: Sequence[type[Message]],
    address: Address,
    about: str | None,
    count: int | None,
    timeout_s: float | None,
) -> bool:
    """False if it stopped short of `count`."""
    left = count or math.inf
    with stopping.on_signals() as stop, closing(Link(Zmq(address), "tap", wanted)) as link:
        deadline = math.inf if timeout_s is None else link.wall() + timeout_s
        while left and not stop.is_set() and link.wall() < deadline:
            for message in link.poll(TICK_S):
                if (
                    left
                    and type(message) in wanted
                    and about in (None, message.bed, getattr(message, "service", None))
                ):
                    event = eventlog.event(message, link.now() if link.run else None)
                    sys.stdout.buffer.write(msgspec.json.encode(event) + b"\n")
                    left -= 1
            sys.stdout.buffer.flush()
        if not link.ready:
            console.warn(f"--bus {address.text}: no broker let us in. Check the address, and the keys.")
        elif count and left:
            console.warn(f"only {count - left:.0f} of {count} messages came.")
    return not (count and left)
