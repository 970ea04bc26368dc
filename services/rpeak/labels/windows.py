"""The ECG around each beat, as soon as there is enough of it."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from bus.messages import Beat, Ecg, Message
from bus.signals import Signal
from services.dsp.exact import Floats
from services.dsp.history import History
from services.rpeak.leads import FS, Conditioner

WAIT_S = 0.25  # the longest that a label may hold a beat back
BEFORE = round(0.296 * FS)  # reaches the P wave
AFTER = round(0.224 * FS)  # reaches the start of the T wave
KEEP = round(6 * FS)  # a beat that is found by searching back is this old at most


class Cut(NamedTuple):
    beats: list[Beat]
    """Each with the `t_emit` that its window needs."""
    windows: Floats
    """(beats, leads, time) in mV at `FS`, from `BEFORE` the R peak to `AFTER` it."""


class Cutter:
    def __init__(self, signal: Signal) -> None:
        self._fs = signal.fs
        self._conditioner = Conditioner(signal)
        self._ecg = History((len(signal.channels),), KEEP + BEFORE)
        self._unread: list[Ecg] = []
        self._origin: int | None = None
        self._waiting: deque[tuple[Beat, int, int]] = deque()
        self._said_s = 0.0

    def push(self, inputs: Sequence[Message], until: float) -> Cut | None:
        for message in inputs:
            if isinstance(message, Ecg) and message.data.size:
                self._unread.append(message)
                if self._origin is None:
                    self._origin = message.index
        self._waiting.extend(self._plan(message) for message in inputs if isinstance(message, Beat))
        due = []
        while self._waiting and self._waiting[0][0].t_emit <= until + 1e-9:
            due.append(self._waiting.popleft())
        if due or (self._unread and until - self._unread[0].t > 1):
            self._read()
        return self._cut(due)

    def flush(self, end: float) -> Cut | None:
        self._read()
        due = [(replace(beat, t_emit=end), peak, last) for beat, peak, last in self._waiting]
        self._waiting.clear()
        return self._cut(due)

    def _read(self) -> None:
        if self._unread:
            self._ecg.push(self._conditioner.push(np.hstack([block.data for block in self._unread])).samples)
            self._unread.clear()

    def _plan(self, beat: Beat) -> tuple[Beat, int, int]:
        """The beat with its new `t_emit`, its R peak, and the last sample of its window that comes in time."""
        origin = self._origin or 0
        peak = round((beat.t - origin / self._fs) * FS)
        allowed = math.floor((beat.t + WAIT_S) * self._fs - 1e-6) - origin
        last = peak + AFTER
        while last > peak and self._conditioner.needs(last) > allowed:
            last -= 1
        self._said_s = max(self._said_s, beat.t_emit, (origin + self._conditioner.needs(last)) / self._fs)
        return replace(beat, t_emit=self._said_s), peak, last

    def _cut(self, due: list[tuple[Beat, int, int]]) -> Cut | None:
        if not due:
            return None
        beats, peaks, lasts = zip(*due, strict=True)
        oldest = [(beat.t_emit - (self._origin or 0) / self._fs) * FS - KEEP for beat in beats]
        at = np.array(peaks)[:, None] + _OFFSETS
        at = np.maximum(np.minimum(at, np.array(lasts)[:, None]), np.maximum(oldest, 0).astype(int)[:, None])
        windows = self._ecg.around(np.minimum(at, self._ecg.end - 1).ravel(), _HERE)
        return Cut(list(beats), np.ascontiguousarray(windows.reshape(-1, *at.shape).transpose(1, 0, 2)))


_OFFSETS = np.arange(-BEFORE, AFTER + 1)
_HERE = np.zeros(1, np.intp)
