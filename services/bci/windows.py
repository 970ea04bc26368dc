"""Cuts a stream of EEG into the windows that are decoded: the running ones, and one for each cue."""

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bus.messages import Samples
from bus.signals import Block, Signal
from services.bci import channels
from services.bci.bands import FS, Bands, Unreadable
from services.dsp.exact import Floats

_HOP = 31  # samples: four outputs a second
_HOPS = 8  # in a running window
HOP_S = _HOP / FS
RUNNING_S = _HOPS * HOP_S
_MAX_CUES = 4096  # waiting for their samples


@dataclass(frozen=True)
class Recipe:
    """What a method looks at."""

    bands_hz: tuple[tuple[float, float], ...]
    spans_s: tuple[tuple[float, float], ...]
    """After a cue. The last one ends last."""


@dataclass(frozen=True)
class Window:
    t: float
    """The cue, or the end of a running window."""
    t_emit: float
    cued: bool
    fresh: bool
    """A running window that shares no sample with the last fresh one."""
    covariances: Floats | None
    """(spans, bands, channels, channels); a running window has one span."""
    fault: str = ""
    """Why it has none."""


class Windows:
    def __init__(self, place: str, signal: Signal, names: Sequence[str], recipe: Recipe) -> None:
        self._rows = channels.rows(place, signal, names)
        self._fs = signal.fs
        self._bands = Bands(signal.fs, names, recipe.bands_hz)
        self._spans = [(round(start * FS), round(stop * FS)) for start, stop in recipe.spans_s]
        self._first: int | None = None
        self._held: list[Block] = []
        self._count = 0
        self._hops = _HOPS
        self._cues: list[float] = []

    def cue(self, t: float) -> None:
        """Two marks at one time are one cue."""
        if t not in self._cues and len(self._cues) < _MAX_CUES:
            bisect.insort(self._cues, t)

    def push(self, block: Samples) -> Iterator[Window]:
        """The windows that `block` completes, in the order of their ends."""
        if self._first is None:
            self._first = block.index
        return self._advance(block.data[self._rows])

    def flush(self) -> Iterator[Window]:
        """Cues that the end of the input cut short, as if the rest of their samples were lost."""
        lost = np.full((len(self._rows), math.ceil((self._spans[-1][1] / FS + 1) * self._fs)), np.nan, "f4")
        return (window for window in self._advance(lost) if window.cued)

    def _advance(self, data: Block) -> Iterator[Window]:
        origin_s = (self._first or 0) / self._fs
        before = self._count
        self._held.append(data)
        self._count += data.shape[1]
        while True:
            stop, cued = self._hops * _HOP, False
            spans = [(stop - _HOPS * _HOP, stop)]
            if self._cues and (at := round((self._cues[0] - origin_s) * FS)) + self._spans[-1][1] <= stop:
                spans, cued = [(at + start, at + end) for start, end in self._spans], True
            last = self._bands.needs(spans[-1][1])
            if last >= self._count:
                return
            t = self._cues.pop(0) if cued else origin_s + stop / FS
            if last < before:
                continue  # a cue that was marked only after its trial
            if self._held:
                self._bands.push(np.concatenate(self._held, axis=1))
                self._held.clear()
            fresh = not cued and self._hops % _HOPS == 0
            self._hops += not cued
            yield Window(t, ((self._first or 0) + last) / self._fs, cued, fresh, *self._measure(spans))

    def _measure(self, spans: Sequence[tuple[int, int]]) -> tuple[Floats | None, str]:
        try:
            return np.array([self._bands.covariances(*span) for span in spans]), ""
        except Unreadable as fault:
            return None, str(fault)
