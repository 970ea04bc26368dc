"""A plan and its recordings, as the main process opened them, for each replayer that it starts.

A day of text takes many seconds to convert, which a replayer that is restarted does not have.
The file is in the run's private folder, and the converted samples are inherited as open files.
"""

import pickle
from pathlib import Path
from typing import IO, Any

from bedside.plan import Opened, Plan
from simulator.readers.scratch import Scratch


class _Writer(pickle.Pickler):
    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file)
        self.descriptors: list[int] = []

    def reducer_override(self, obj: Any) -> Any:
        if not isinstance(obj, Scratch):
            return NotImplemented
        self.descriptors.append(obj.descriptor)
        return Scratch, (obj.descriptor,)


def write(path: Path, plan: Plan, opened: Opened) -> list[int]:
    """Returns the descriptors that the reader must inherit."""
    with path.open("wb") as file:
        (writer := _Writer(file)).dump((plan, opened))
    return writer.descriptors


def read(path: Path) -> tuple[Plan, Opened]:
    plan, opened = pickle.loads(path.read_bytes())
    return plan, opened
