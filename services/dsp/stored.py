"""A model's file, which a user may have named."""

from pathlib import Path

from bus.errors import BadInput
from bus.text import printable

MAX_BYTES = 64 * 2**20  # a hundred times the largest that is shipped


def read(path: Path, cure: str) -> bytes:
    """A device or a pipe is not opened, since it may never end."""
    try:
        if path.is_file() and path.stat().st_size <= MAX_BYTES:
            return path.read_bytes()
        cause = "it is too large to be a model" if path.is_file() else "there is no such file"
    except OSError as error:
        cause = str(error.strerror)
    raise BadInput(printable(f"{path}: {cause}. {cure}"))
