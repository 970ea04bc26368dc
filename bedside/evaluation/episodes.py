"""When each alarm was active, from the monitor's messages."""

import math
from collections import defaultdict
from collections.abc import Iterable

from bedside.evaluation.reference import Span
from bus.messages import Alarm, Message


def active_spans(messages: Iterable[Message]) -> dict[str, list[Span]]:
    """From each `raised` to its `cleared`, or to infinity, by condition."""
    spans: dict[str, list[Span]] = defaultdict(list)
    for message in messages:
        if isinstance(message, Alarm) and message.state == "raised":
            spans[message.condition].append((message.t_emit, math.inf))
        elif isinstance(message, Alarm) and message.state == "cleared":
            spans[message.condition][-1] = (spans[message.condition][-1][0], message.t_emit)
    return spans


def overlaps(spans: Iterable[Span], start: float, stop: float) -> bool:
    return any(begins <= stop and ends >= start for begins, ends in spans)
