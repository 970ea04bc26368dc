"""The recent past of a stream, addressed by sample number."""

import numpy as np

from services.dsp.exact import Floats, Indices


class History:
    """The newest block of a stream and `keep` samples before it. Time is the last axis.

    Samples are numbered from 0, and those before the start read as `fill`.
    """

    def __init__(self, shape: tuple[int, ...], keep: int, fill: float = 0.0) -> None:
        self._keep = keep
        self._data = np.full((*shape, keep), fill)
        self._start = self._oldest = -keep
        self.end = 0
        """How many samples it has been given."""

    def push(self, block: Floats) -> None:
        """Short blocks are given room ahead, so that most do not move the past. No view is ever changed."""
        count, used, keep = block.shape[-1], self.end - self._start, self._keep
        self._oldest = self.end - keep
        if used + count > self._data.shape[-1]:
            past = self._data[..., used - keep : used]
            self._data = np.empty((*past.shape[:-1], keep + max(count, min(8 * count, keep))))
            self._data[..., :keep] = past
            self._start, used = self._oldest, keep
        self._data[..., used : used + count] = block
        self.end += count

    def span(self, start: int, stop: int) -> Floats:
        """A view of the samples from `start` up to `stop`."""
        if start < self._oldest:
            raise IndexError(f"sample {start} is forgotten; the oldest kept is {self._oldest}")
        return self._data[..., start - self._start : min(stop, self.end) - self._start]

    def around(self, centres: Indices, offsets: Indices, rows: Indices | None = None) -> Floats:
        """The samples at `offsets` from each of `centres`, shaped (..., centres, offsets).

        With `rows`, each centre has its own place on the last axis but one, and that axis is dropped.
        """
        data, centres = self._data, centres - self._start
        if rows is not None:
            data, centres = data.reshape(*data.shape[:-2], -1), centres + rows * data.shape[-1]
        return data.take(centres[:, None] + offsets, axis=-1)

    def windows(self, start: int, count: int, width: int, stride: int = 1) -> Floats:
        """A view of `count` windows, `stride` apart from `start` on, shaped (..., count, width)."""
        data, size = self._data, self._data.itemsize
        shape, strides = (*data.shape[:-1], count, width), (*data.strides[:-1], stride * size, size)
        return np.ndarray(shape, data.dtype, data, (start - self._start) * size, strides)
