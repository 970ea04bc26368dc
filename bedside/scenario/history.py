"""What a played scenario left to be judged."""

import math
from collections import defaultdict
from collections.abc import Iterable

from bus.conditions import CONDITIONS, Kind
from bus.messages import Alarm, Claim, Message, Rhythm, Run, Timing
from bus.topics import LOGGED
from bus.truth import Truth

Span = tuple[float, float]

TECHNICAL = tuple(name for name, row in CONDITIONS.items() if row.kind is Kind.TECHNICAL)
_KEPT: tuple[type[Message], ...] = (*LOGGED, Rhythm, Claim)


class History:
    """Each message has the time at which it counts as said: `t_seen` live, and `t_emit` in virtual time."""

    def __init__(self) -> None:
        self.run = Run(beds=())
        self.entries: list[tuple[float, Message]] = []
        self._spans: dict[tuple[str | None, str], list[Span]] = defaultdict(list)

    def add(self, message: Message, t_seen: float | None = None) -> None:
        at = message.t_emit if t_seen is None else t_seen
        if isinstance(message, Run):
            self.run = message
        elif isinstance(message, _KEPT):
            self.entries.append((at, message))
        if isinstance(message, Alarm):
            spans = self._spans[message.bed, message.condition]
            if message.state == "raised":
                spans.append((at, math.inf))
            elif message.state == "cleared" and spans:
                spans[-1] = (spans[-1][0], at)

    def active(self, bed: str | None, conditions: Iterable[str]) -> list[Span]:
        """When any of them was active on that bed or on the monitor itself, in order."""
        beds = dict.fromkeys((bed, None))
        return sorted(
            span for name in conditions for where in beds for span in self._spans.get((where, name), ())
        )

    def truths(self, bed: str) -> list[Truth]:
        return [m for _, m in self.entries if isinstance(m, Truth) and m.bed == bed]

    def timings(self) -> list[Timing]:
        """The last word on each."""
        timings = (m for _, m in self.entries if isinstance(m, Timing))
        return list({(timing.bed, timing.condition, timing.onset): timing for timing in timings}.values())


def longest_gap(spans: list[Span], start: float, stop: float) -> Span:
    """The longest stretch between `start` and `stop` that none of the ordered `spans` covers."""
    gaps = []
    for begins, ends in (*spans, (stop, stop)):
        gaps.append((start, max(min(begins, stop), start)))
        start = min(max(start, ends), stop)
    return max(gaps, key=lambda gap: gap[1] - gap[0])
