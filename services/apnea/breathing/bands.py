"""The respiration channel second by second, in two bands, with the size of its noise."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bus.signals import Block, Signal
from services.dsp.exact import Floats

RATE_HZ = 10  # the most that is kept: five samples to a breath at 120 a minute
SLOW_S = 2.0  # a Hann window this long passes half at 30 a minute and nothing of a heart from 60 up
WIDE_S = 0.4  # and this one passes half at 150 a minute
NOISE_S = 6
NOISE_ORDER = 6  # a difference of this order leaves next to nothing of breaths or of the heart
NOISE_SPAN = 7.0  # standard deviations between the extremes of some minutes of noise
MEDIAN_SIZE = 0.6745  # of the absolute value of unit Gaussian noise


class Second(NamedTuple):
    """The bands are in step with each other, `SLOW_S / 2` behind the signal."""

    slow: list[float]
    wide: list[float]
    slow_noise: float
    """The largest swing that white noise would make in that band."""
    wide_noise: float


def thinned_rate(signal: Signal) -> int:
    return min(max(int(signal.fs), 1), RATE_HZ)


class Bands:
    """Work is done on whole seconds, always alike, so block size changes nothing at any scale."""

    def __init__(self, signal: Signal, index: int) -> None:
        self._signal = signal
        self.fs = thinned_rate(signal)
        self._second = math.floor(index / signal.fs) + 1
        self._index = index
        self._waiting = np.empty(0, np.float32)
        self._past = np.empty(0)
        self._readable = False
        width = round(SLOW_S * self.fs) + 1
        self._slow = _hann(width)
        self._wide = np.pad(wide := _hann(2 * round(WIDE_S * self.fs / 2) + 1), (width - len(wide)) // 2)
        self._rough = np.array([(-1) ** k * math.comb(NOISE_ORDER, k) for k in range(NOISE_ORDER + 1)], float)
        scale = NOISE_SPAN / MEDIAN_SIZE / math.hypot(*self._rough)
        self._noise_gains = scale * math.hypot(*self._slow), scale * math.hypot(*self._wide)

    def push(self, block: Block) -> None:
        self._waiting = np.concatenate((self._waiting, block))

    def seconds(self, until: float) -> Iterator[tuple[float, Second | None]]:
        """Each whole second that is complete by `until`, with None if most of it is missing."""
        while self._second <= until + 1e-9:
            count = self._signal.count_through(self._second) - self._index
            if count > len(self._waiting):
                return
            raw, self._waiting = self._waiting[:count], self._waiting[count:]
            self._index += count
            self._second += 1
            yield self._second - 1.0, self._filter(raw)

    def _filter(self, raw: Block) -> Second | None:
        known = np.isfinite(raw)
        count = np.count_nonzero(known)
        was_readable, self._readable = self._readable, bool(count >= max(len(raw) / 2, 1))
        if not self._readable:
            return None
        samples = raw.astype(np.float64)
        if count < len(raw):
            samples = np.interp(np.arange(len(raw)), np.flatnonzero(known), samples[known])
        if len(samples) < self.fs:
            samples = np.pad(samples, (self.fs - len(samples), 0), "edge")
        edges = np.arange(self.fs + 1) * len(samples) // self.fs
        thinned = np.add.reduceat(samples, edges[:-1]) / (edges[1:] - edges[:-1])
        if not was_readable:
            self._past = np.full(len(self._slow) + NOISE_ORDER, thinned[0])
        self._past = past = np.concatenate((self._past, thinned))[-NOISE_S * self.fs - NOISE_ORDER :]
        recent = past[1 - len(self._slow) - self.fs :]
        rough = np.abs(np.correlate(past, self._rough))
        rough.sort()
        # Rounding in the filters must not pass for a breath on a flat line.
        noise = max(float(rough[len(rough) // 2]), 1e-9 * abs(float(past[-1])))
        slow, wide = np.correlate(recent, self._slow), np.correlate(recent, self._wide)
        return Second(
            slow.tolist(), wide.tolist(), noise * self._noise_gains[0], noise * self._noise_gains[1]
        )


def _hann(width: int) -> Floats:
    taps = np.hanning(width)
    return taps / float(taps.sum())
