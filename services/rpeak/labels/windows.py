"""The ECG around each beat, as soon as there is enough of it."""

import math
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from bus.messages import Beat, Message
from bus.service import Setup
from services.dsp.exact import Floats
from services.dsp.history import History
from services.rpeak.feed import Feed, Tap
from services.rpeak.leads import FS

WAIT_S = 0.25  # the longest that a label may hold a beat back
BEFORE = round(0.296 * FS)  # reaches the P wave
SEEN = round(0.172 * FS)  # after the R peak: what is left of `WAIT_S` once pacing spikes are taken out
AFTER = round(0.224 * FS)  # the window goes on level to here, which gives it room to slide
PACED_S = 0.15  # a paced QRS peaks this soon after its spike; one conducted from a paced atrium, later
TOO_LATE_S = 0.025  # a QRS that peaks sooner than this after a spike had already begun
STANDS_OUT = 8.0  # a spike is this many times its lead's usual step between samples; noise is not
CROWD, CROWD_S = 3, 0.4  # a pacemaker fires once for each of three chambers at most; more is noise
KEEP = round(6 * FS)  # a beat that is found by searching back is this old at most
MOST = 128  # beats in one cut, which bounds the memory in use

_OFFSETS = np.arange(-BEFORE, AFTER + 1)


class Cut(NamedTuple):
    beats: list[Beat]
    """Each with the `t_emit` that its window needs, and labelled P if it is paced and otherwise Q."""
    windows: Floats
    """(beats, leads, time) in mV at `FS`, from `BEFORE` the R peak to `AFTER` it."""


@dataclass
class _Bed:
    waiting: deque[tuple[Beat, int, int]] = field(default_factory=deque)
    """Each beat with its R peak, and the last sample that comes in time for it."""
    spikes: list[tuple[float, int, float]] = field(default_factory=list)
    """The time, lead and size in mV of each."""
    said_s: float = 0.0


class Cutter:
    def __init__(self, setup: Setup, shared: Feed | None = None) -> None:
        self._tap = Tap(setup, shared)
        self._stack, self._fs = self._tap.stack, self._tap.stack.signal.fs
        self._ecg = History(self._stack.shape, KEEP + BEFORE)
        self._beds = [_Bed() for _ in setup.beds]

    def push(self, inputs: Sequence[Message], until: float) -> Iterator[Cut]:
        self._tap.hear(inputs)
        for message in inputs:
            if isinstance(message, Beat):
                self._plan(message)
        due = []
        for bed in self._beds:
            while bed.waiting and bed.waiting[0][0].t_emit <= until + 1e-9:
                due.append(bed.waiting.popleft())
        if due or self._stack.count - self._tap.taken > self._fs:
            self._read()
        return self._cuts(due)

    def flush(self, end: float) -> Iterator[Cut]:
        self._read()
        due = []
        for bed in self._beds:
            due += [(replace(beat, t_emit=end), peak, last) for beat, peak, last in bed.waiting]
            bed.waiting.clear()
        return self._cuts(due)

    def _read(self) -> None:
        if self._stack.count > self._tap.taken:
            forgotten = ((self._stack.origin + self._tap.taken) / self._fs - KEEP / FS - CROWD_S,)
            samples, spikes = self._tap.take()
            self._ecg.push(samples)
            for at, row, size_mv in spikes:
                lead, number = divmod(row, len(self._beds))
                kept = self._beds[number].spikes
                del kept[: bisect_left(kept, forgotten)]
                insort(kept, ((self._stack.origin + at) / self._fs, lead, abs(size_mv)))

    def _plan(self, beat: Beat) -> None:
        bed, origin = self._beds[self._stack.numbers[beat.bed]], self._stack.origin
        peak = round((beat.t - origin / self._fs) * FS)
        allowed = math.floor((beat.t + WAIT_S) * self._fs - 1e-6) - origin
        last = peak + SEEN
        while (needed := self._tap.needs(last)) > allowed and last > peak:
            last -= 1
        bed.said_s = max(bed.said_s, beat.t_emit, (origin + needed) / self._fs)
        bed.waiting.append((replace(beat, t_emit=bed.said_s), peak, last))

    def _cuts(self, due: list[tuple[Beat, int, int]]) -> Iterator[Cut]:
        for first in range(0, len(due), MOST):
            beats, peaks, lasts = zip(*due[first : first + MOST], strict=True)
            numbers = [self._stack.numbers[beat.bed] for beat in beats]
            oldest = [(beat.t_emit - self._stack.origin / self._fs) * FS - KEEP for beat in beats]
            at = np.minimum(np.array(peaks)[:, None] + _OFFSETS, np.array(lasts)[:, None])
            at = np.minimum(np.maximum(at, np.maximum(oldest, 0).astype(int)[:, None]), self._ecg.end - 1)
            windows = self._ecg.around(np.zeros(len(at), np.intp), at, np.array(numbers))
            windows = np.ascontiguousarray(windows.transpose(1, 0, 2))
            paced = map(_paced, beats, windows, [self._beds[number].spikes for number in numbers])
            yield Cut([replace(beat, label="P" if next(paced) else "Q") for beat in beats], windows)


def _paced(beat: Beat, window: Floats, spikes: list[tuple[float, int, float]]) -> bool:
    if not spikes:
        return False
    since, first, stop = (bisect_left(spikes, (beat.t - ago,)) for ago in (CROWD_S, PACED_S, TOO_LATE_S))
    leads = [lead for _, lead, _ in spikes[since:stop]]
    return any(
        leads.count(lead) <= CROWD
        and size_mv > STANDS_OUT * median(np.abs(np.diff(window[lead, :BEFORE])).tolist())
        for _, lead, size_mv in spikes[first:stop]
    )
