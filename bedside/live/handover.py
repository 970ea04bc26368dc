"""A plan and its recordings, as the main process opened them, for each replayer that it starts.

A day of text takes many seconds to convert, which a replayer that is restarted does not have.
The pickle and the converted samples are nameless files that the replayer inherits: no path leads to them,
so nothing is ever unpickled that this run did not write.
"""

import io
import os
import pickle
from typing import Any

from bedside.plan import Opened, Plan
from simulator.readers.scratch import Scratch


class Handover:
    def __init__(self, plan: Plan, opened: Opened) -> None:
        (writer := _Writer(pickled := io.BytesIO())).dump((plan, opened))
        self._files = [Scratch(), *writer.files]  # which stay open for as long as they are held
        self._files[0].write(0, pickled.getvalue())

    @property
    def descriptors(self) -> list[int]:
        """For the replayer to inherit. The first is for `take`."""
        return [file.descriptor for file in self._files]


def take(descriptor: int) -> tuple[Plan, Opened]:
    plan, opened = pickle.loads(os.pread(descriptor, os.fstat(descriptor).st_size, 0))
    return plan, opened


class _Writer(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.files: list[Scratch] = []

    def reducer_override(self, obj: Any) -> Any:
        if not isinstance(obj, Scratch):
            return NotImplemented
        self.files.append(obj)
        return Scratch, (obj.descriptor,)
