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
        self._start = -keep
        self.end = 0
        """How many samples it has been given."""

    def push(self, block: Floats) -> None:
        joined = np.concatenate((self._data[..., -self._keep :], block), axis=-1)
        self._data = np.ascontiguousarray(joined)
        self._start = self.end - self._keep
        self.end += block.shape[-1]

    def span(self, start: int, stop: int) -> Floats:
        """A view of the samples from `start` up to `stop`."""
        if start < self._start:
            raise IndexError(f"sample {start} is forgotten; the oldest kept is {self._start}")
        return self._data[..., start - self._start : stop - self._start]

    def around(self, centres: Indices, offsets: Indices) -> Floats:
        """The samples at `offsets` from each of `centres`, shaped (..., centres, offsets)."""
        return self._data.take((centres - self._start)[:, None] + offsets, axis=-1)

    def windows(self, start: int, count: int, width: int, stride: int = 1) -> Floats:
        """A view of `count` windows, `stride` apart from `start` on, shaped (..., count, width)."""
        data, size = self._data, self._data.itemsize
        shape, strides = (*data.shape[:-1], count, width), (*data.strides[:-1], stride * size, size)
        return np.ndarray(shape, data.dtype, data, (start - self._start) * size, strides)
