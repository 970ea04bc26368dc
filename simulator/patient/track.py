"""A signal drawn a chunk at a time on a fixed grid, so that how it is read cannot change it."""

import zlib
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
        self._chunks: dict[int, Block] = {}  # the latest two that were drawn
        # Each bed draws ahead at its own point in the chunk, so that a ward never draws all in one tick.
        self._ahead_at = zlib.crc32(f"{script.name} {signal.role}".encode()) % self._size

    def read(self, start: int, stop: int) -> Block:
        size = self._size
        number, first = divmod(start, size)
        if 0 < stop - start <= size - first:
            block = self._chunk(number)[:, first : first + stop - start].copy()
            if first <= self._ahead_at < first + stop - start:
                self._chunk(number + 1)
            return block
        parts = [np.empty((len(self.signal.channels), 0), np.float32)]
        for offset in range(number * size, stop, size):
            parts.append(self._chunk(offset // size)[:, max(start - offset, 0) : stop - offset])
        return np.concatenate(parts, axis=1)

    def _chunk(self, number: int) -> Block:
        if number not in self._chunks:
            t = np.arange(number * self._size, (number + 1) * self._size) / self.signal.fs
            self._chunks = {n: chunk for n, chunk in self._chunks.items() if n == number - 1}
            self._chunks[number] = np.atleast_2d(self._draw(t, number)).astype(np.float32)
        return self._chunks[number]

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
