"""A nameless temporary file for converted samples, so that their size costs no memory."""

import os
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

from bus.errors import BadInput


class Scratch:
    """It has no position of its own, so several processes can read it through one descriptor."""

    def __init__(self, inherited: int | None = None) -> None:
        if inherited is None:
            with _room(), tempfile.TemporaryFile() as file:
                inherited = os.dup(file.fileno())
        self.descriptor = inherited
        weakref.finalize(self, os.close, inherited)

    def write(self, at: int, data: bytes) -> None:
        with _room():
            written = 0
            while written < len(data):  # a disk that fills takes a part, and refuses the rest
                written += os.pwrite(self.descriptor, data[written:], at + written)

    def read(self, at: int, size: int) -> bytes:
        return os.pread(self.descriptor, size, at)


@contextmanager
def _room() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BadInput(
            f"{tempfile.tempdir or 'TMPDIR'}: the converted samples cannot be kept here ({error.strerror}). "
            "Free some space, or set TMPDIR to a folder that has more."
        ) from None
