"""An array that lives in a scratch file."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import numpy.typing as npt

from simulator.readers.scratch import Scratch
from simulator.readers.store import Floats


class Spool:
    """Rows of one width, appended in order and read in any."""

    def __init__(self, dtype: npt.DTypeLike, width: int = 1) -> None:
        self._dtype, self._width = np.dtype(dtype), width
        self._row_bytes = self._dtype.itemsize * width
        self._file = Scratch()
        self.count = 0

    def append(self, rows: npt.NDArray[Any]) -> None:
        self._file.write(self.count * self._row_bytes, rows.astype(self._dtype).tobytes())
        self.count += len(rows)

    def read(self, start: int, stop: int) -> Floats:
        """Those rows, shaped (width, rows)."""
        size = (min(stop, self.count) - start) * self._row_bytes
        data = self._file.read(start * self._row_bytes, size)
        return np.frombuffer(data, self._dtype).reshape(-1, self._width).T.astype(np.float64)

    def spans(self, length: int) -> Iterator[tuple[int, int]]:
        """All rows, as spans of nearly equal length, at most `length`."""
        size = -(-self.count // max(-(-self.count // length), 1))
        for start in range(0, self.count, max(size, 1)):
            yield start, min(start + size, self.count)
