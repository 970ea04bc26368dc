"""A streaming change of sample rate, by any ratio."""

import math
from fractions import Fraction

import numpy as np

from services.dsp.exact import Floats, exact_taps, on_grid
from services.dsp.history import History

LOBES = 2  # of the Lanczos kernel: each costs one period of the slower rate in delay
PHASES = 256  # places between two input samples: 0.08 ms apart at 50 Hz
MAX_DENOMINATOR = 100_000  # of the ratio of rates, which is then true to about a part in 10^10


class Resampler:
    """Output `k` is the signal at `k / fs_out` after the first input, low-passed to suit the slower rate."""

    def __init__(self, fs_in: float, fs_out: float, channels: int) -> None:
        ratio = Fraction(fs_in / fs_out).limit_denominator(MAX_DENOMINATOR)
        self._inputs, self._outputs = ratio.as_integer_ratio()
        stretch = max(fs_in / fs_out, 1.0)
        self._reach = 0 if ratio == 1 else math.ceil(LOBES * stretch)
        self._offsets = np.arange(1 - self._reach, self._reach + 1)
        self._input = History((channels,), 2 * self._reach + 1)
        self._made = 0
        if self._reach:
            distance = (self._offsets - np.arange(PHASES)[:, None] / PHASES) / stretch
            taps = np.sinc(distance) * np.sinc(distance / LOBES) * (np.abs(distance) < LOBES)
            self._taps = exact_taps(taps / taps.sum(axis=1, keepdims=True), gain=1)

    def push(self, block: Floats) -> Floats:
        if not self._reach:
            return block
        self._input.push(block)
        ready = max(-((self._reach - self._input.end) * self._outputs // self._inputs), 0)
        first, part = divmod(self._made * self._inputs, self._outputs)
        places = (part + np.arange(ready - self._made) * self._inputs) * PHASES // self._outputs
        self._made = ready
        windows = self._input.around(first + places // PHASES, self._offsets)
        return on_grid(np.einsum("cnk,nk->cn", windows, self._taps.take(places % PHASES, axis=0)))

    def needs(self, output: int) -> int:
        """The last input that `output` depends on."""
        return output * self._inputs // self._outputs + self._reach
