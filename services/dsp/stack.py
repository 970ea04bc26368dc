"""One role's samples from several beds that are alike, as one array."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import replace

from bus.messages import Message, Samples
from bus.service import Setup
from bus.signals import Block, Role, Signal

CHUNK = 50_000  # samples over all rows: the most worked on at once, which bounds the memory in use


class Stack:
    """Its rows reshape to (channels, beds). The beds keep in step: what one lacks and another has is NaN."""

    def __init__(self, setup: Setup, role: Role) -> None:
        signals = [signal for bed in setup.beds if (signal := bed.signal(role))]
        channels = [channel for same in zip(*(s.channels for s in signals), strict=True) for channel in same]
        self.signal: Signal = replace(signals[0], channels=tuple(channels))
        """Of all the rows."""
        self.shape = len(signals[0].channels), len(signals)
        self.numbers: dict[str | None, int] = {bed.name: number for number, bed in enumerate(setup.beds)}
        self.origin = 0
        """The index of the first sample, once there is one."""
        self.count = 0
        """Of the samples that it has given."""
        self._role, self._most = role, max(CHUNK // len(channels), 1)

    def take(self, inputs: Sequence[Message]) -> Iterator[Block]:
        """The samples among `inputs`, following on from the last."""
        blocks = [m for m in inputs if isinstance(m, Samples) and m.role is self._role and m.data.size]
        if not blocks:
            return
        if not self.count:
            self.origin = min(block.index for block in blocks)
        stop = max(block.index + block.data.shape[1] for block in blocks)
        while (start := self.origin + self.count) < stop:
            self.count += min(self._most, stop - start)
            yield self._between(blocks, start, self.origin + self.count)

    def _between(self, blocks: list[Samples], start: int, stop: int) -> Block:
        rows = np.full((*self.shape, stop - start), np.nan, np.float32)
        for block in blocks:
            first, last = max(block.index, start), min(block.index + block.data.shape[1], stop)
            if first < last:
                part = block.data[:, first - block.index : last - block.index]
                rows[:, self.numbers[block.bed], first - start : last - start] = part
        return rows.reshape(-1, stop - start)
