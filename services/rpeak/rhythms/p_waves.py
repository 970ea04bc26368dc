"""Whether the same wave comes before each QRS."""

import numpy as np

from services.dsp.exact import Floats, on_grid
from services.dsp.history import History
from services.rpeak.rhythms.strips import SLOW_FS, leveller

OFFSETS = np.arange(-17, -5)  # 270 to 100 ms before the R peak: the P wave, and none of the QRS
COMPARED = 6  # beats
FLAT_MV = 0.005  # keeps a flat stretch from being magnified into a wave
_LEVEL = leveller(len(OFFSETS), degree=1)


class PWaves:
    def __init__(self, leads: int) -> None:
        self._shapes = History((leads, len(OFFSETS)), COMPARED)

    def push(self, slow: History, peaks_s: Floats) -> Floats:
        """For each R peak, the mean correlation of what precedes it with the last few, in the best lead."""
        whole, part = np.divmod(peaks_s * SLOW_FS, 1)
        before, after = (slow.around(whole.astype(np.intp), OFFSETS + shift) for shift in (0, 1))
        waves = on_grid(before - before[..., :1] + (after - before) * part[:, None]) @ _LEVEL
        shapes = on_grid(waves / (np.linalg.norm(waves, axis=-1, keepdims=True) + FLAT_MV)).swapaxes(1, 2)
        first = self._shapes.end
        self._shapes.push(shapes)
        earlier = self._shapes.windows(first - COMPARED, len(peaks_s), COMPARED).sum(axis=-1)
        return np.asarray((shapes * earlier).sum(axis=1).max(axis=0) / COMPARED)
