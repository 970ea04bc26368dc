"""The ECG around each beat, as soon as there is enough of it."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from bus.messages import Beat, Ecg, Message
from bus.signals import Signal
from services.dsp.exact import Floats
from services.dsp.history import History
from services.rpeak.leads import FS, Conditioner, Tap

WAIT_S = 0.25  # the longest that a label may hold a beat back
BEFORE = round(0.296 * FS)  # reaches the P wave
SEEN = round(0.172 * FS)  # after the R peak: what is left of `WAIT_S` once pacing spikes are taken out
AFTER = round(0.224 * FS)  # the window goes on level to here, which gives it room to slide
PACED_S = 0.15  # a paced QRS peaks this soon after its spike; one conducted from a paced atrium, later
TOO_LATE_S = 0.025  # a QRS that peaks sooner than this after a spike had already begun
STANDS_OUT = 8.0  # a spike is this many times its lead's usual step between samples; noise is not
CROWD, CROWD_S = 3, 0.4  # a pacemaker fires once for each of three chambers at most; more is noise
KEEP = round(6 * FS)  # a beat that is found by searching back is this old at most


class Cut(NamedTuple):
    beats: list[Beat]
    """Each with the `t_emit` that its window needs, and labelled P if it is paced and otherwise Q."""
    windows: Floats
    """(beats, leads, time) in mV at `FS`, from `BEFORE` the R peak to `AFTER` it."""


class Cutter:
    def __init__(self, signal: Signal, shared: Conditioner | None = None) -> None:
        self._fs = signal.fs
        self._tap = Tap(signal, shared)
        self._ecg = History((len(signal.channels),), KEEP + BEFORE)
        self._unread_from: float | None = None
        self._origin = 0
        self._started = False
        self._waiting: deque[tuple[Beat, int, int]] = deque()
        self._spikes: list[tuple[float, int, float]] = []  # the time, lead and size in mV of each
        self._said_s = 0.0

    def push(self, inputs: Sequence[Message], until: float) -> Cut | None:
        for message in inputs:
            if isinstance(message, Ecg) and message.data.size:
                self._tap.hear(message.data)
                if self._unread_from is None:
                    self._unread_from = message.t
                if not self._started:
                    self._origin, self._started = message.index, True
        self._waiting.extend(self._plan(message) for message in inputs if isinstance(message, Beat))
        due = []
        while self._waiting and self._waiting[0][0].t_emit <= until + 1e-9:
            due.append(self._waiting.popleft())
        if due or (self._unread_from is not None and until - self._unread_from > 1):
            self._read()
        return self._cut(due)

    def flush(self, end: float) -> Cut | None:
        self._read()
        due = [(replace(beat, t_emit=end), peak, last) for beat, peak, last in self._waiting]
        self._waiting.clear()
        return self._cut(due)

    def _read(self) -> None:
        if self._unread_from is not None:
            samples, spikes = self._tap.take()
            self._ecg.push(samples)
            del self._spikes[: bisect_left(self._spikes, (self._unread_from - KEEP / FS - CROWD_S,))]
            self._spikes += sorted(((self._origin + s.at) / self._fs, s.lead, abs(s.size_mv)) for s in spikes)
            self._unread_from = None

    def _plan(self, beat: Beat) -> tuple[Beat, int, int]:
        """The beat with its new `t_emit`, its R peak, and the last sample that comes in time for it."""
        origin = self._origin
        peak = round((beat.t - origin / self._fs) * FS)
        allowed = math.floor((beat.t + WAIT_S) * self._fs - 1e-6) - origin
        last = peak + SEEN
        while last > peak and self._tap.needs(last) > allowed:
            last -= 1
        self._said_s = max(self._said_s, beat.t_emit, (origin + self._tap.needs(last)) / self._fs)
        return replace(beat, t_emit=self._said_s), peak, last

    def _cut(self, due: list[tuple[Beat, int, int]]) -> Cut | None:
        if not due:
            return None
        beats, peaks, lasts = zip(*due, strict=True)
        oldest = [(beat.t_emit - self._origin / self._fs) * FS - KEEP for beat in beats]
        at = np.array(peaks)[:, None] + _OFFSETS
        at = np.maximum(np.minimum(at, np.array(lasts)[:, None]), np.maximum(oldest, 0).astype(int)[:, None])
        rows = self._ecg.around(np.minimum(at, self._ecg.end - 1).ravel(), _HERE)
        windows = np.ascontiguousarray(rows.reshape(-1, *at.shape).transpose(1, 0, 2))
        paced = map(self._paced, beats, windows)
        return Cut([replace(beat, label="P" if next(paced) else "Q") for beat in beats], windows)

    def _paced(self, beat: Beat, window: Floats) -> bool:
        agos = (CROWD_S, PACED_S, TOO_LATE_S)
        since, first, stop = (bisect_left(self._spikes, (beat.t - ago,)) for ago in agos)
        leads = [lead for _, lead, _ in self._spikes[since:stop]]
        return any(
            leads.count(lead) <= CROWD
            and size_mv > STANDS_OUT * np.median(np.abs(np.diff(window[lead, :BEFORE])))
            for _, lead, size_mv in self._spikes[first:stop]
        )


_OFFSETS = np.arange(-BEFORE, AFTER + 1)
_HERE = np.zeros(1, np.intp)
