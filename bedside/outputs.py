"""Opening a file to write, without ever costing the user one that they need."""

import secrets
import shutil
from collections.abc import Callable, Iterable, Sequence
from io import FileIO
from pathlib import Path

from bus.errors import BadInput

Wanted = tuple[Path | None, str, bytes]
"""A path if the user gave one, its option, and how a file of its kind starts."""


def check(path: Path, option: str, inputs: Iterable[Path], starts: bytes) -> None:
    """An existing file is replaced only if it is no input, and `starts` as an output of this kind does."""
    try:
        if path.is_dir() or not path.parent.is_dir():
            raise BadInput(f"{option} {path}: not a file in an existing folder. Name one that is.")
        if not path.is_file():
            return
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise BadInput(f"{option} {path}: that is an input of this run. Name another file.")
        with path.open("rb") as file:
            head = file.read(len(starts))
    except OSError as error:
        raise _refusal(path, option, error) from error
    if head and head != starts:
        raise BadInput(
            f"{option} {path}: the file exists and is no earlier output. Name another, or remove it."
        )


def check_all(wanted: Sequence[Wanted], inputs: Sequence[Path]) -> None:
    options: dict[Path, str] = {}
    for path, option, starts in wanted:
        if path:
            check(path, option, inputs, starts)
            if (other := options.setdefault(path.resolve(), option)) != option and not path.is_char_device():
                raise BadInput(f"{other} and {option} name the same file, {path}. Give each its own.")


def write_all(
    wanted: Sequence[Wanted], makers: Iterable[Callable[[], bytes]], inputs: Sequence[Path]
) -> None:
    for (path, option, starts), make in zip(wanted, makers, strict=True):
        if path:
            write(path, option, inputs, starts, make())


def create(path: Path, option: str, inputs: Iterable[Path], starts: bytes) -> FileIO:
    """Unbuffered, so that each write is in the file at once."""
    check(path, option, inputs, starts)
    try:
        return path.open("wb", buffering=0)
    except OSError as error:
        raise _refusal(path, option, error) from error


def write(path: Path, option: str, inputs: Iterable[Path], starts: bytes, content: bytes) -> None:
    check(path, option, inputs, starts)
    try:
        if path.is_symlink() or (path.exists() and not path.is_file()):  # such as /dev/stdout
            path.write_bytes(content)
        else:
            _replace(path, content)
    except OSError as error:
        raise _refusal(path, option, error) from error


def _replace(path: Path, content: bytes) -> None:
    """Whole or not at all, so that a full disk does not cost the earlier output."""
    draft = path.with_name(f".bedside-{secrets.token_hex(4)}")
    try:
        draft.write_bytes(content)
        if path.exists():
            path.open("ab").close()  # a file that is read-only stays as it is
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _refusal(path: Path, option: str, error: OSError) -> BadInput:
    return BadInput(f"{option} {path}: {error.strerror}. Name a file that can be written.")
