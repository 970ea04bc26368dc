"""A stimulus as something to play. The same stimulus always gives the same samples."""

import math
from pathlib import Path

import numpy as np

from bus.errors import BadInput
from bus.signals import Block, Channel, Role, Signal
from simulator.bench.stimulus import Excerpt, Stimulus
from simulator.patient.source import Patient
from simulator.patient.waves import Array
from simulator.readers import open_recording
from simulator.source import Source

_CHUNK_S = 4  # drawn at one go: short enough not to hold up a live run


class Generator(Source):
    def __init__(self, stimulus: Stimulus) -> None:
        self._stimulus = stimulus
        self._parts = [_Tape(part) if isinstance(part, Excerpt) else part for part in stimulus.parts]
        tapes = [part for part in self._parts if isinstance(part, _Tape)]
        self.name = stimulus.name
        self.signals = (Signal(Role.ECG, stimulus.fs, (Channel("II"),)),)
        self.duration_s = min((tape.duration_s for tape in tapes), default=math.inf)
        self.files = tuple(file for tape in tapes for file in tape.source.files)
        self._size = round(_CHUNK_S * stimulus.fs)
        self._number, self._chunk = -1, np.empty(0, np.float32)

    def read(self, role: Role, start: int, stop: int) -> Block:
        pieces = []
        for number in range(start // self._size, (stop - 1) // self._size + 1):
            if number != self._number:
                self._number, self._chunk = number, self._draw(number)
            pieces.append(self._chunk[max(start - number * self._size, 0) : stop - number * self._size])
        return np.concatenate(pieces)[None]

    def _draw(self, number: int) -> Block:
        stimulus = self._stimulus
        t = (number * self._size + np.arange(self._size, dtype=float)) / stimulus.fs
        mv = stimulus.noise_mv * np.random.default_rng([stimulus.seed, number]).standard_normal(self._size)
        for part in self._parts:
            mv += part.at(t, stimulus.fs)
        return mv.astype(np.float32)


class _Tape:
    """An excerpt, opened. Each time gets the nearest sample, so play it at its own rate."""

    def __init__(self, excerpt: Excerpt) -> None:
        self._excerpt = excerpt
        of = excerpt.of
        self.source = (
            open_recording(Path(of), signals=excerpt.signals) if isinstance(of, str) else Patient(of)
        )
        ecg = next((signal for signal in self.source.signals if signal.role is Role.ECG), None)
        if ecg is None:
            raise BadInput(f"{of if isinstance(of, str) else of.name}: holds no ECG. Give one that does.")
        self._fs = ecg.fs
        repeats = excerpt.repeat_s is not None and excerpt.repeat_s <= self.source.duration_s
        self.duration_s = math.inf if repeats else self.source.duration_s - excerpt.start_s

    def at(self, t: Array, fs: float) -> Array:
        wanted = np.rint(t * self._fs).astype(int) + round(self._excerpt.start_s * self._fs)
        if self._excerpt.repeat_s:
            wanted %= round(self._excerpt.repeat_s * self._fs)
        first = int(wanted.min())
        held = self.source.read(Role.ECG, first, int(wanted.max()) + 1)[0]
        return np.asarray(self._excerpt.gain * held[wanted - first], float)
