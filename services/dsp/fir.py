"""A bank of streaming FIR filters."""

import numpy as np

from services.dsp.exact import Floats
from services.dsp.history import History


class FilterBank:
    """Centred filters of one odd length, run over every channel.

    Output `k` lines up with input `k * stride`, and appears once `reach` more have arrived.
    With taps and samples on the grids of `services.dsp.exact`, it is the same for any block size.
    """

    def __init__(self, kernels: Floats, shape: tuple[int, ...], stride: int = 1) -> None:
        self._taps = np.ascontiguousarray(kernels[:, ::-1])
        self._width: int = kernels.shape[1]
        self._stride = stride
        self._input = History(shape, self._width)
        self._made = 0
        self.reach: int = self._width // 2

    def push(self, block: Floats) -> Floats:
        """(*shape, time) in; (*shape, kernels, time) out."""
        self._input.push(block)
        count = max((self._input.end - 1 - self.reach) // self._stride + 1 - self._made, 0)
        first = self._made * self._stride - self.reach
        self._made += count
        windows = self._input.windows(first, count, self._width, self._stride)
        return self._taps @ np.ascontiguousarray(windows).swapaxes(-1, -2)

    def needs(self, output: int) -> int:
        """The last input that `output` depends on."""
        return output * self._stride + self.reach
