"""An array that lives in a nameless temporary file, so that its size costs no memory."""

import os
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

import numpy as np
import numpy.typing as npt

from bus.errors import BadInput
from simulator.readers.store import Floats


class Spool:
    """Rows of one width, appended in order and read in any."""

    def __init__(self, dtype: npt.DTypeLike, width: int = 1) -> None:
        self._dtype, self._width = np.dtype(dtype), width
        self._row_bytes = self._dtype.itemsize * width
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - it stays open for as long as the spool lives
        weakref.finalize(self, _discard, self._file)
        self.count = 0

    def append(self, rows: npt.NDArray[Any]) -> None:
        try:
            self._file.write(rows.astype(self._dtype).tobytes())
            self._file.flush()
        except OSError as error:
            raise BadInput(
                f"{tempfile.gettempdir()}: the converted samples cannot be kept here ({error.strerror}). "
                "Free some space, or set TMPDIR to a folder that has more."
            ) from None
        self.count += len(rows)

    def read(self, start: int, stop: int) -> Floats:
        """Those rows, shaped (width, rows)."""
        size = (min(stop, self.count) - start) * self._row_bytes
        data = os.pread(self._file.fileno(), size, start * self._row_bytes)
        return np.frombuffer(data, self._dtype).reshape(-1, self._width).T.astype(np.float64)

    def spans(self, length: int) -> Iterator[tuple[int, int]]:
        """All rows, as spans of nearly equal length, at most `length`."""
        size = -(-self.count // max(-(-self.count // length), 1))
        for start in range(0, self.count, max(size, 1)):
            yield start, min(start + size, self.count)


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # closing tries again to write what a full disk refused
        file.close()
