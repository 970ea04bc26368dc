"""When a flag was set, for each channel of a stream."""

from bisect import bisect_right

import numpy as np

from services.dsp.exact import Flags


class Spans:
    """Answers for the newest block and `keep` samples before it. A flag counts as set before the start."""

    def __init__(self, channels: int, keep: int) -> None:
        self._keep = keep
        self._flips: list[list[int]] = [[] for _ in range(channels)]
        """Where each channel's flag changed: cleared at even places in the list, set at odd ones."""
        self._last = np.ones((channels, 1), bool)
        self._clear_from: int | None = None
        self._end = self._last_flip = 0

    def push(self, flags: Flags) -> None:
        first, self._end = self._end, self._end + flags.shape[1]
        changed = flags != np.concatenate((self._last, flags[:, :-1]), axis=1)
        for channel in changed.any(axis=1).nonzero()[0].tolist():
            flips = self._flips[channel]
            del flips[: bisect_right(flips, first - self._keep) // 2 * 2]
            flips += (changed[channel].nonzero()[0] + first).tolist()
            self._last_flip = max(self._last_flip, flips[-1])
        self._last = flags[:, -1:]
        self._clear_from = None if self._last.any() else self._last_flip

    def skip(self, count: int) -> None:
        """Take that many samples, all like the last."""
        self._end += count

    def clear_from(self, start: int) -> bool:
        """Whether nothing is flagged from `start` to the newest sample."""
        return self._clear_from is not None and start >= self._clear_from

    def count(self, channel: int, start: int, stop: int) -> int:
        """The flagged samples from `start` up to `stop`. Beyond what it keeps, only zero is exact."""
        if self.clear_from(start):
            return 0
        flips = self._flips[channel]
        first, last = bisect_right(flips, start), bisect_right(flips, stop)
        edges = [start, *flips[first:last], stop][first % 2 :]
        return sum(b - a for a, b in zip(edges[::2], edges[1::2], strict=False))
