"""A synthetic patient as something to play. The same script always gives the same samples."""

import math
from collections import deque

import numpy as np

from bus.messages import Message
from bus.signals import Block, Channel, Role, Signal
from simulator.patient import heart, waves
from simulator.patient.script import Script
from simulator.source import Source

_CHUNK_S = 2  # drawn at one go: short enough not to hold up a live ward
_SPO2_LAG_S = 30.0  # the time constant of the saturation
_SPO2_IN_ARREST = 75.0


class Patient(Source):
    """Draws itself forward, a chunk at a time, and keeps only the latest chunk of samples."""

    def __init__(self, script: Script) -> None:
        self.name = script.name
        self.duration_s = math.inf
        self.signals = (
            Signal(Role.ECG, script.fs, tuple(map(Channel, waves.LEADS))),
            Signal(Role.SPO2, 1.0, (Channel("SpO2"),)),
        )
        self._script = script
        self._tracks: dict[Role, _EcgTrack | _Spo2Track] = {
            Role.ECG: _EcgTrack(script, self.signals[0]),
            Role.SPO2: _Spo2Track(script),
        }
        self._truths = (event.truth for event in heart.events(script) if isinstance(event, heart.Change))
        self._changes_left = math.inf if script.repeat_s and script.steps else len(script.steps)
        self._next_truth = next(self._truths, None)

    def read(self, role: Role, start: int, stop: int) -> Block:
        return self._tracks[role].read(start, stop)

    def events(self, after: float, through: float) -> list[Message]:
        due: list[Message] = []
        while self._next_truth and self._next_truth.t_emit <= through:
            if self._next_truth.t_emit > after:
                due.append(self._next_truth)
            # After the last change the heart beats on for ever, with no further truth to find.
            self._next_truth = next(self._truths) if self._changes_left else None
            self._changes_left -= 1
        return due


class _EcgTrack:
    def __init__(self, script: Script, signal: Signal) -> None:
        self._script = script
        self._fs = signal.fs
        self._size = round(_CHUNK_S * signal.fs)
        self._rewind()

    def _rewind(self) -> None:
        self._events = heart.events(self._script)
        self._ahead = next(self._events, None)
        self._near: deque[heart.Heartbeat | heart.Change] = deque()
        self._noise_mv = self._script.first.noise_mv
        self._number = -1
        self._chunk = np.empty((len(waves.LEADS), 0), np.float32)

    def read(self, start: int, stop: int) -> Block:
        if start // self._size < self._number:
            self._rewind()
        parts = []
        for number in range(start // self._size, (stop - 1) // self._size + 1):
            if number != self._number:
                self._number, self._chunk = number, self._draw(number)
            offset = number * self._size
            parts.append(self._chunk[:, max(start - offset, 0) : stop - offset])
        return np.concatenate(parts, axis=1)

    def _draw(self, number: int) -> Block:
        t = (number * self._size + np.arange(self._size)) / self._fs
        while self._ahead and self._ahead.t <= t[-1] + waves.BEFORE_S:
            self._near.append(self._ahead)
            self._ahead = next(self._events, None)
        while self._near and self._near[0].t < t[0] - waves.AFTER_S:
            self._noise_mv = self._near.popleft().state.noise_mv
        mv = np.zeros((len(waves.LEADS), self._size))
        noise_mv = np.full(self._size, self._noise_mv)
        for event in self._near:
            if isinstance(event, heart.Change):
                noise_mv[t >= event.t] = event.state.noise_mv
            else:
                span = slice(*np.searchsorted(t, [event.t - waves.BEFORE_S, event.t + waves.AFTER_S]))
                mv[:, span] += event.shape(t[span] - event.t, event.state)
        mv += noise_mv * np.random.default_rng([self._script.seed, number]).standard_normal(mv.shape)
        return mv.astype(np.float32)


class _Spo2Track:
    """Whole percent once a second, closing on the level that the state sets."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._rewind()

    def _rewind(self) -> None:
        self._steps = self._script.timeline()
        self._state = next(self._steps).state
        self._ahead = next(self._steps, None)
        self._second, self._level = 0, self._state.spo2

    def read(self, start: int, stop: int) -> Block:
        if start < self._second:
            self._rewind()
        return np.array([[self._at(second) for second in range(start, stop)]], np.float32)

    def _at(self, second: int) -> int:
        while self._second < second:
            self._second += 1
            while self._ahead and self._ahead.at <= self._second:
                self._state, self._ahead = self._ahead.state, next(self._steps, None)
            target = self._state.spo2 if heart.RHYTHMS[self._state.rhythm] else _SPO2_IN_ARREST
            self._level += (target - self._level) / _SPO2_LAG_S
        return round(self._level)
