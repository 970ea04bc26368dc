"""What each format offers: channels as the file describes them, and their samples."""

import stat
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
import numpy.typing as npt

from bus.errors import BadInput

Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.int64]


@dataclass(frozen=True)
class Label:
    """What a file calls a channel."""

    number: int
    """Its place in the file, from 1."""
    name: str
    unit: str

    def __str__(self) -> str:
        return f'"{self.name}"' if self.name else f"channel {self.number}"


@dataclass(frozen=True)
class Track(Label):
    """A channel that can be read."""

    fs: float
    rails: tuple[float, float] | None = None


class Store(Protocol):
    tracks: tuple[Track, ...]
    duration_s: float
    files: tuple[Path, ...]
    notes: tuple[str, ...]

    def load(self, tracks: Sequence[Track], start: int, stop: int) -> Floats:
        """Samples of tracks that share a rate, in the file's units, with NaN where there are none."""


class Mark(NamedTuple):
    t: float
    text: str


@runtime_checkable
class Marked(Protocol):
    """A store whose recorder wrote marks among the samples."""

    def marks(self) -> list[Mark]:
        """In order of time."""


def file_size(path: Path) -> int:
    """The size in bytes of a regular file that may be read. Anything else is refused."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise BadInput(f"{path}: it is {kind}. Save the recording to a file, and give that.")
        path.open("rb").close()
    except FileNotFoundError:
        raise BadInput(f"{path}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise unreadable(path, error) from None
    return status.st_size


def unreadable(path: Path, error: OSError) -> BadInput:
    return BadInput(f"{path}: it cannot be read ({error.strerror or error}). Check the path and its rights.")
