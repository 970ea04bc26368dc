"""The WHAT method and its three siblings, made causal.

Rabbani, Mahjoob, Farahabadi and Farahabadi, "R peak detection in electrocardiogram signal based on
an optimal combination of wavelet transform, Hilbert transform, and adaptive thresholding",
J Med Signals Sens 1(2), 2011. A method's name is its stages in order, after the differentiator:
W for the db4 wavelet's "approximate 2", H for the Hilbert transform, AT for the adaptive threshold.

Where this departs from the paper, which works on whole recordings, and why:

- The approximation is the undecimated one, so that a beat's height does not depend on which sample
  it falls on. It is taken at 250 Hz whatever the recording's rate, which puts mains outside its band.
- The linear stages are folded into one kernel and tapered to `REACH_S`, since the Hilbert transform
  would otherwise need the whole future.
- The kernel is made blind to a steady slope, so that drift and the flanks of a T wave stay small.
- H gives the envelope, not the bare transform, so that a lead's polarity does not matter. This is also
  what tells HWAT from WHAT: linear stages alone would commute.
- The paper moves its two thresholds together until both count the same peaks. A stream cannot be
  counted twice, so here both follow the heights of beats and of noise: a peak over the upper one is
  a beat at once, and a peak between them is a beat if the rhythm then shows that one is missing.
"""

from typing import NamedTuple

import numpy as np
import pywt

from services.dsp.exact import Floats, exact_taps, on_grid
from services.dsp.fir import FilterBank
from services.rpeak import leads

STRIDE = 2  # the approximation holds nothing above 40 Hz, so every other sample is enough
FS = leads.FS / STRIDE
REACH_S = 0.072  # each way: spans a wide QRS
UNIT_HZ = 16.0  # mid-band for a QRS: a sine of 1 mV at this frequency has an envelope of 1

UPPER = 0.36  # of a usual beat: above most P and T waves, below a beat at half height
NOISE_SHARE = 0.5  # the limits rise with the noise, to about halfway between it and the beats
BETWEEN = 0.2  # from the upper limit down to the lower

_REACH = round(REACH_S * leads.FS)
_LAGS = np.arange(-_REACH, _REACH + 1)


class Traces(NamedTuple):
    """Each is shaped (leads, beds, time), in mV at `FS`."""

    envelope: Floats
    """One hump for each QRS."""
    smooth: Floats
    """The ECG's own approximation, free of mains and muscle noise."""


class Transform:
    """Everything before the threshold, for one of "what", "hwat", "wat" and "hat"."""

    def __init__(self, method: str, shape: tuple[int, int]) -> None:
        self._shape = shape
        wavelet = _approximation(level=2)
        slope = _differentiator()
        if method in {"what", "wat"}:
            slope = np.convolve(slope, wavelet)
        smooth = _centre(wavelet)
        kernels = [exact_taps(smooth / smooth.sum(), gain=1), _band_pass(slope)]
        if "h" in method:
            kernels.append(_band_pass(np.convolve(slope, _hilbert())))
        self._filters = FilterBank(np.array(kernels), shape, STRIDE)
        self._after = None
        if method == "hwat":  # `STRIDE` has done the first level's halving
            self._after = FilterBank(_late_approximation(), (2, *shape))

    def push(self, samples: Floats) -> Traces:
        filtered = self._filters.push(samples.reshape(*self._shape, samples.shape[1]))
        smooth, band, *quadrature = on_grid(filtered).transpose(2, 0, 1, 3)
        envelope = on_grid(np.sqrt(band**2 + quadrature[0] ** 2)) if quadrature else np.abs(band)
        if self._after is None:
            return Traces(envelope, smooth)
        late = on_grid(self._after.push(np.array((envelope, smooth))))
        return Traces(np.abs(late[0, :, :, 0]), late[1, :, :, 1])

    def needs(self, sample: int) -> int:
        """The last sample of the leads that `sample`, at `FS`, depends on."""
        return self._filters.needs(self._after.needs(sample) if self._after else sample)


def thresholds(noise: float) -> tuple[float, float]:
    """The paper's upper and lower limits. They and `noise` are fractions of a usual beat's height."""
    upper = UPPER + NOISE_SHARE * noise
    return upper, upper - BETWEEN


def _differentiator() -> Floats:
    """Equations 1a to 1d. The mean over 8 samples at the paper's 360 Hz is one over 5 here."""
    first, second = np.array([0, 1, 0, -1, 0]), np.array([1, 0, -2, 0, 1])
    return np.convolve(1.3 * first + 1.1 * second, np.ones(5) / 5)


def _approximation(level: int) -> Floats:
    """The impulse response of analysis down to `level` and synthesis from the approximation alone."""
    impulse = np.zeros(128)
    impulse[64] = 1
    response: Floats = pywt.mra(impulse, "db4", level, transform="swt")[0]
    return response[1:]


def _late_approximation() -> Floats:
    """The approximation at `FS`, and a plain delay to keep the other trace in step with it."""
    taps = _centre(_approximation(level=1), reach=3)
    return exact_taps(np.array([taps / taps.sum(), np.eye(len(taps))[len(taps) // 2]]), gain=1)


def _hilbert() -> Floats:
    lags = np.arange(-127, 128)
    return np.divide(2 / np.pi, lags, out=np.zeros(len(lags)), where=lags % 2 == 1)


def _centre(kernel: Floats, reach: int = _REACH) -> Floats:
    padded = np.pad(kernel, reach)
    middle = len(padded) // 2
    return padded[middle - reach : middle + reach + 1]


def _band_pass(kernel: Floats) -> Floats:
    """`kernel` tapered to the reach, blind to level and slope, and of unit gain at `UNIT_HZ`."""
    taper = np.cos(np.pi / 2 * _LAGS / (_REACH + 1)) ** 2
    kernel = _centre(kernel) * taper
    for trend in (np.ones(len(_LAGS)), _LAGS):
        kernel = kernel - taper * trend * (kernel @ trend) / (taper * trend @ trend)
    gain = abs(kernel @ np.exp(2j * np.pi * UNIT_HZ / leads.FS * _LAGS))
    return exact_taps(kernel / gain, gain=0)
