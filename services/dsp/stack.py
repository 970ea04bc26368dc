"""One role's samples from several beds that are alike, as one array."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import replace

from bus.messages import Message, Samples
from bus.service import Setup
from bus.signals import Block, Role, Signal


class Stack:
    """Row `bed * channels + channel`. The beds keep in step: what one lacks and another has is NaN."""

    def __init__(self, setup: Setup, role: Role) -> None:
        signals = [signal for bed in setup.beds if (signal := bed.signal(role))]
        self.channels = len(signals[0].channels)
        """Of one bed."""
        self.signal: Signal = replace(signals[0], channels=tuple(c for s in signals for c in s.channels))
        """Of all the rows."""
        self.origin: int | None = None
        """The index of the first sample, once there is one."""
        self._rows = {bed.name: number * self.channels for number, bed in enumerate(setup.beds)}
        self._role, self._end = role, 0

    def take(self, inputs: Sequence[Message], most: int) -> Iterator[Block]:
        """The samples among `inputs`, following on from the last, at most `most` at a time."""
        blocks = [m for m in inputs if isinstance(m, Samples) and m.role is self._role and m.data.size]
        if not blocks:
            return
        if self.origin is None:
            self.origin = self._end = min(block.index for block in blocks)
        stop = max(block.index + block.data.shape[1] for block in blocks)
        while (start := self._end) < stop:
            self._end = min(start + most, stop)
            yield self._between(blocks, start, self._end)

    def _between(self, blocks: list[Samples], start: int, stop: int) -> Block:
        rows = np.full((len(self.signal.channels), stop - start), np.nan, np.float32)
        for block in blocks:
            first, last = max(block.index, start), min(block.index + block.data.shape[1], stop)
            if first < last:
                row, part = (
                    self._rows[block.bed or ""],
                    block.data[:, first - block.index : last - block.index],
                )
                rows[row : row + self.channels, first - start : last - start] = part
        return rows
