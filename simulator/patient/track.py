"""A signal drawn a chunk at a time on a fixed grid, so that how it is read cannot change it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from bus.signals import Block, Signal
from simulator.patient.chronicle import Chronicle
from simulator.patient.script import Script
from simulator.patient.stage import Stage
from simulator.patient.waves import Array


class Track(ABC):
    chunk_s = 5.0  # short enough not to hold up a live ward

    def __init__(self, script: Script, chronicle: Chronicle, signal: Signal) -> None:
        self.signal = signal
        self._script, self._chronicle = script, chronicle
        self._size = round(self.chunk_s * signal.fs)
        self._number = -1
        self._chunk = np.empty((len(signal.channels), 0), np.float32)

    def read(self, start: int, stop: int) -> Block:
        parts = [self._chunk[:, :0]]
        for number in range(start // self._size, (stop - 1) // self._size + 1):
            offset = number * self._size
            if number != self._number:
                t = np.arange(offset, offset + self._size) / self.signal.fs
                self._number, self._chunk = number, np.atleast_2d(self._draw(t, number)).astype(np.float32)
            parts.append(self._chunk[:, max(start - offset, 0) : stop - offset])
        return np.concatenate(parts, axis=1)

    @abstractmethod
    def _draw(self, t: Array, number: int) -> Array:
        """The chunk of that number, whose samples are taken at `t`."""

    def _chance(self, number: int) -> np.random.Generator:
        """The same for each drawing of a chunk, and another for each signal."""
        return np.random.default_rng([self._script.seed, number, *self.signal.role.encode()])

    def _staged(self, t: Array) -> Iterator[tuple[Stage, slice]]:
        """Each stage, with its part of `t`."""
        stages = self._chronicle.stages(t[0], t[-1])
        edges = [0, *(int(t.searchsorted(stage.at)) for stage in stages[1:]), len(t)]
        for stage, start, stop in zip(stages, edges, edges[1:], strict=False):
            if start < stop:
                yield stage, slice(start, stop)
