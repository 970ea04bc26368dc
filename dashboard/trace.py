"""The recent past of one signal, in a ring of fixed size."""

import numpy as np

from bus.signals import Block, Signal

MAX_LEADS = 12  # a full diagnostic ECG; further channels are not kept
_HUGE = 1e12  # no reading in any unit; kept as missing, so that nothing drawn can overflow


class Trace:
    def __init__(self, signal: Signal, history_s: float) -> None:
        self.signal = signal
        self.channels = signal.channels[:MAX_LEADS]
        self._size = signal.count_through(history_s)
        self._ring = np.full((len(self.channels), self._size), np.nan, np.float32)
        self._end = 0

    @property
    def end(self) -> int:
        """The number of the first sample that has yet to arrive."""
        return self._end

    def add(self, index: int, data: Block) -> None:
        """Keep what is new in a block. Samples that it skips are missing."""
        if data.ndim != 2 or len(data) != len(self.signal.channels):
            return
        stop = index + data.shape[1]
        if stop <= self._end:
            return
        first = max(self._end, stop - self._size)
        if first < index:
            self._ring[:, np.arange(first, index) % self._size] = np.nan
            first = index
        new = data[: len(self.channels), first - index :]
        self._ring[:, np.arange(first, stop) % self._size] = np.where(np.abs(new) < _HUGE, new, np.nan)
        self._end = stop

    def read(self, channel: int, start: int, stop: int) -> Block:
        """Samples `start` up to `stop` of one channel: NaN where missing, forgotten or still to come."""
        out = np.full(stop - start, np.nan, np.float32)
        first, last = max(start, self._end - self._size, 0), min(stop, self._end)
        if first < last:
            head = self._ring[channel, first % self._size :][: last - first]
            tail = self._ring[channel, : last - first - len(head)]
            np.concatenate((head, tail), out=out[first - start : last - start])
        return out

    def between(self, channel: int, start_s: float, stop_s: float) -> Block:
        return self.read(channel, self.signal.count_before(start_s), self.signal.count_before(stop_s))

    def excerpt(self, channel: int, start_s: float, stop_s: float) -> "Trace":
        """A copy of one stretch of one channel."""
        signal = Signal(self.signal.role, self.signal.fs, (self.channels[channel],))
        kept = Trace(signal, stop_s - start_s)
        kept.add(signal.count_before(start_s), self.between(channel, start_s, stop_s)[None])
        return kept

    def at_rail(self, channel: int, low: Block, high: Block) -> np.typing.NDArray[np.bool_]:
        """Which stretches, each given by its lowest and highest sample, never leave the recorder's rail."""
        rails = self.channels[channel].rails
        if rails is None:
            return np.zeros(len(low), np.bool_)
        return (high <= np.float32(rails[0])) | (low >= np.float32(rails[1]))
