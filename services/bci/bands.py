"""EEG at any rate in; covariances of its frequency bands out."""

from collections.abc import Sequence

import numpy as np

from bus.signals import Block
from services.dsp.exact import Floats, exact_taps, on_grid
from services.dsp.fir import FilterBank
from services.dsp.history import History
from services.dsp.resample import Resampler

FS = 125.0  # all EEG is brought to this rate, so one decoder serves recorders of any other
MIN_RATE_HZ = 64.0  # just over twice the highest band's edge
_TAPS = 63  # half a second: skirts about 6 Hz wide, for a quarter of a second's delay
_KEEP_S = 5.0  # longer than any span that is asked for
_LARGEST_UV = 2.0**18  # beyond any electrode's offset, and within exact arithmetic
_FLAT_UV = 1e-3  # rms in a band: a hundredth of the quietest amplifier's own noise


class Unreadable(Exception):
    """Says why a span of EEG has no covariance."""


class Bands:
    """Samples are numbered at `FS`, from the first that it is given."""

    def __init__(self, fs: float, names: Sequence[str], bands_hz: Sequence[tuple[float, float]]) -> None:
        self._names = names
        # One more row says which samples are real, and is smeared just as far as they are.
        self._resampler = Resampler(fs, FS, len(names) + 1)
        self._bank = FilterBank(np.array([_band_pass(*band) for band in bands_hz]), (len(names),))
        self._count_real = FilterBank(np.ones((1, _TAPS)), (1,))
        self._filtered = History((len(bands_hz), len(names)), round(_KEEP_S * FS))
        self._real = History((), round(_KEEP_S * FS))

    def push(self, block: Block) -> None:
        real = np.abs(block) < _LARGEST_UV
        rows: Floats = np.vstack([on_grid(np.where(real, block, 0).astype(float)), real.all(axis=0) * 1.0])
        rows = self._resampler.push(rows)
        self._filtered.push(self._bank.push(rows[:-1]).transpose(1, 0, 2))
        self._real.push(self._count_real.push((rows[-1:] == 1).astype(float))[0, 0])

    def needs(self, stop: int) -> int:
        """The last input that a span up to `stop` depends on."""
        return self._resampler.needs(self._bank.needs(stop - 1))

    def covariances(self, start: int, stop: int) -> Floats:
        """(bands, channels, channels) in µV², over the samples that no gap has touched."""
        real = self._real.span(start, stop) == _TAPS
        count = np.count_nonzero(real)
        if 2 * count < stop - start:
            raise Unreadable("EEG samples are missing")
        x = self._filtered.span(start, stop).compress(real, axis=-1)
        covariances: Floats = x @ x.transpose(0, 2, 1) / count
        # A dead electrode has lost its rhythm too, and must not pass for imagery.
        flat = covariances.diagonal(axis1=1, axis2=2).max(axis=0) < _FLAT_UV**2
        if flat.any():
            raise Unreadable(
                f"EEG is flat in {', '.join(self._names[i] for i in np.flatnonzero(flat).tolist())}"
            )
        return covariances


def _band_pass(low_hz: float, high_hz: float) -> Floats:
    t = (np.arange(_TAPS) - _TAPS // 2) / FS
    taps = 2 * (high_hz * np.sinc(2 * high_hz * t) - low_hz * np.sinc(2 * low_hz * t)) / FS
    return exact_taps(taps * np.hamming(_TAPS), gain=0)
