"""A pacemaker pulse as an ECG amplifier records it.

A pulse of 0.1 ms is far shorter than a sample, so it is drawn at `FINE_HZ` and put through the
amplifier's anti-alias filter. What is sampled then has the pulse's area, and not its height.
"""

import math
from functools import lru_cache

import numpy as np
from msgspec import Struct

from simulator.patient.waves import Array

FINE_HZ = 100_000.0  # ten points on the shortest pulse
BANDWIDTH_HZ = 150.0  # of a diagnostic ECG
_MOST_OF_RATE = 0.4  # a slow recorder narrows its filter to this share of its sample rate
_ORDER = 4  # of the Butterworth filter
_RINGING_PERIODS = 6  # of the corner frequency: the response is then under a millionth of its peak
_TAIL_CONSTANTS = 8  # a tail of 2 mV is then under 1 µV


class Pulse(Struct, frozen=True, tag=True):
    """A rectangle from time zero. The recharge that follows has the other sign, and dies away."""

    mv: float
    width_s: float
    tail_mv: float = 0.0
    tail_s: float = 0.0
    """The tail's time constant."""

    def length_s(self, fs: float) -> float:
        """How long its trace lasts in a recording."""
        return self.width_s + _TAIL_CONSTANTS * self.tail_s + _RINGING_PERIODS / _corner_hz(fs)


def recorded(pulse: Pulse, t: Array, fs: float) -> Array:
    """Millivolts at `t` seconds after the pulse starts, in a recorder that samples at `fs`."""
    return np.interp(t, *_filtered(pulse, fs), left=0.0, right=0.0)


def _corner_hz(fs: float) -> float:
    return min(BANDWIDTH_HZ, _MOST_OF_RATE * fs)


@lru_cache(maxsize=32)
def _filtered(pulse: Pulse, fs: float) -> tuple[Array, Array]:
    size = 2 ** math.ceil(math.log2(pulse.length_s(fs) * FINE_HZ))
    t = np.arange(size, dtype=float) / FINE_HZ
    share = np.clip((pulse.width_s - t) * FINE_HZ, 0, 1)  # of each point that lies inside the rectangle
    mv = pulse.mv * share
    if pulse.tail_s:
        decay = np.exp(-np.maximum(t - pulse.width_s, 0) / pulse.tail_s)
        mv -= math.copysign(pulse.tail_mv, pulse.mv) * (1 - share) * decay
    poles = np.exp(1j * np.pi * (2 * np.arange(_ORDER) + _ORDER + 1) / (2 * _ORDER))
    s = 1j * np.fft.rfftfreq(size, 1 / FINE_HZ) / _corner_hz(fs)
    return t, np.fft.irfft(np.fft.rfft(mv) / np.prod(s - poles[:, None], axis=0))
