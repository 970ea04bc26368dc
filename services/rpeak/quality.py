"""How far each lead can be trusted, from its last two seconds.

A lead is good if any one of these holds, and its quality is the best of the four:

    quiet      there is too little between the beats to matter, as in asystole
    clear      the beats stand far above what is between them
    periodic   it repeats itself, as a fast tachycardia with no baseline left does
    slow       it holds little above 12 Hz, as fibrillation does and muscle or electrode noise does not
"""

import math

import numpy as np
from msgspec import Struct

from services.dsp.exact import Floats, Indices
from services.dsp.history import History
from services.rpeak.leads import Conditioner
from services.rpeak.what import FS, Traces, Transform

WINDOW = 256  # samples at `FS`: 2 s, which holds a beat at 30 a minute
TRUSTED = 0.5  # the quality at each of the limits below
QUIET_MV = 0.03  # the envelope's lower quartile: twice what 0.03 mV rms of noise gives at any rate
BURST_MV = 0.12  # the same over one second: a burst this large is not excused by the lull beside it
CLEAR = 10.0  # the envelope's peaks over its lower quartile: about 0 dB in the noise stress records
PERIODIC = 0.55  # the slope's autocorrelation
PERIODS = slice(round(0.16 * FS), round(FS))  # 60 to 375 a minute
FAST_HZ = 12.0
FAST_SHARE = 0.3  # of the slope's power
SILENT_MV = 0.08  # the envelope's peaks: no QRS here
MISSING = 0.4  # of the window: with more lost in short gaps, a missing beat means nothing

_FAST = math.ceil(FAST_HZ / FS * 2 * WINDOW)


class Rating(Struct, frozen=True, gc=False):
    quality: tuple[float, ...]
    """From 0 to 1, for each lead."""
    best: float
    """Of the leads that are on. A silent one cannot vouch for a noisy one: it may be the dead one."""


class QualityMeter:
    def __init__(self, conditioner: Conditioner, transform: Transform) -> None:
        self._conditioner, self._fs = conditioner, conditioner.signal.fs
        self._lag = math.ceil((conditioner.needs(transform.needs(0)) + 1) / self._fs * FS)
        self._traces = History((2, *conditioner.shape), WINDOW + self._lag + 1)

    def push(self, traces: Traces) -> None:
        self._traces.push(np.array(traces))

    def rate(self, beds: Indices, samples: Indices) -> list[Rating]:
        """As things stood for each bed at its input sample, which is in the newest block."""
        ends = np.floor(samples / self._fs * FS).astype(np.intp) - self._lag
        envelope, smooth = self._traces.around(ends, np.arange(1 - WINDOW, 1), beds)
        ranked = np.sort(envelope, axis=-1)
        floor, peaks = ranked[..., WINDOW // 4], ranked[..., -WINDOW // 50]
        halves = np.sort(envelope.reshape(*floor.shape, 2, -1), axis=-1)[..., WINDOW // 8].max(axis=-1)
        floor = np.where(halves > BURST_MV, halves, floor)
        merit = np.maximum(np.maximum(QUIET_MV, peaks / CLEAR) / (floor + 1e-6), 1e-6)
        doubted = merit < 1 / TRUSTED
        if doubted.any():
            merit[doubted] = np.maximum(merit[doubted], _order(smooth[doubted]))
        quality = np.minimum(TRUSTED * merit, 1).round(2)
        rows = zip(
            beds.tolist(), samples.tolist(), quality.T.tolist(), (peaks < SILENT_MV).T.tolist(), strict=True
        )
        return [self._rating(*row) for row in rows]

    def _rating(self, bed: int, sample: int, quality: list[float], silent: list[bool]) -> Rating:
        window = round(WINDOW / FS * self._fs)
        blind, off = self._conditioner.blind, self._conditioner.off
        start, stop = sample - window, sample + 1
        for lead, row in () if blind.clear_from(start) else enumerate(self._conditioner.rows(bed)):
            gone = off.count(row, sample, stop) > 0
            if gone or blind.count(row, start, stop) - off.count(row, start, stop) > MISSING * window:
                quality[lead], silent[lead] = 0.0, gone
        heard = [value for value, mute in zip(quality, silent, strict=True) if not mute]
        return Rating(tuple(quality), max(heard, default=1.0))


def _order(smooth: Floats) -> Floats:
    """How periodic or how slow each window is, whichever is more, with 1 at the limit."""
    slope = np.diff(smooth, axis=-1)
    spectrum = np.fft.rfft(slope - slope.sum(axis=-1, keepdims=True) / WINDOW, 2 * WINDOW)
    power = spectrum.real**2 + spectrum.imag**2 + 1e-12
    correlation = np.fft.irfft(power)
    periodic = correlation[:, PERIODS].max(axis=-1) / correlation[:, 0]
    fast = power[:, _FAST:].sum(axis=-1) / power.sum(axis=-1)
    order: Floats = np.maximum(periodic / PERIODIC, FAST_SHARE / fast)
    return order
