"""The runs that a campaign has finished, kept on disk so that an interrupted one resumes."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

import msgspec

from bedside.campaign.design import Design
from bedside.scenario.judging import Check
from bus.errors import BadInput


class Outcome(msgspec.Struct, frozen=True):
    seed: int
    value: Any
    faults: tuple[str, ...]
    times: tuple[tuple[str, float | None], ...]
    """Each timed condition, with its time to alarm or None if it never came."""
    broken: tuple[Check, ...]


class Journal:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.outcomes: dict[tuple[int, Any], Outcome] = {}
        file.seek(0)
        for line in file:
            with suppress(msgspec.DecodeError):  # the line that was being written
                outcome = msgspec.json.decode(line, type=Outcome)
                self.outcomes[outcome.seed, outcome.value] = outcome

    def add(self, outcome: Outcome) -> None:
        self.outcomes[outcome.seed, outcome.value] = outcome
        with suppress(OSError):  # a full disk costs the resume, not the campaign
            self._file.write(b"\n" + msgspec.json.encode(outcome))
            self._file.flush()


@contextmanager
def kept_in(folder: Path, design: Design) -> Iterator[Journal]:
    """Its name follows from all that decides the results, and it is removed once the campaign is whole."""
    digest = hashlib.sha256(repr((version("bedside"), design)).encode()).hexdigest()[:12]
    path, is_new = folder / f"unfinished-{digest}.jsonl", not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = path.open("a+b")
    except OSError as error:
        raise BadInput(f"--out {folder}: {error.strerror}. Name a folder that can be written.") from error
    try:
        yield Journal(file)
    finally:
        with suppress(OSError):
            file.close()
    path.unlink()
    if is_new:
        with suppress(OSError):  # it holds failures
            folder.rmdir()
