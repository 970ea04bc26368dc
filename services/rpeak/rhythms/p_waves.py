"""Whether the same wave comes before each QRS."""

from collections import Counter

import numpy as np

from services.dsp.exact import Floats, Indices, on_grid
from services.dsp.history import History
from services.rpeak.rhythms.strips import SLOW_FS, leveller

OFFSETS = np.arange(-17, -5)  # 270 to 100 ms before the R peak: the P wave, and none of the QRS
COMPARED = 6  # beats
FLAT_MV = 0.005  # keeps a flat stretch from being magnified into a wave
_LEVEL = leveller(len(OFFSETS), degree=1)


class PWaves:
    def __init__(self, leads: int, beds: int) -> None:
        self._shapes = [History((leads, len(OFFSETS)), COMPARED) for _ in range(beds)]

    def push(self, slow: History, beds: Indices, peaks_s: Floats) -> Floats:
        """For each R peak, the mean correlation of what precedes it with the last few, in the best lead.

        Each bed's peaks must be side by side.
        """
        whole, part = np.divmod(peaks_s * SLOW_FS, 1)
        before, after = (slow.around(whole.astype(np.intp), OFFSETS + shift, beds) for shift in (0, 1))
        waves = on_grid(before - before[..., :1] + (after - before) * part[:, None]) @ _LEVEL
        shapes = on_grid(waves / (np.linalg.norm(waves, axis=-1, keepdims=True) + FLAT_MV)).swapaxes(1, 2)
        earlier, first = [], 0
        for bed, count in Counter(beds.tolist()).items():
            own = self._shapes[bed]
            own.push(shapes[..., first : (first := first + count)])
            earlier.append(own.windows(own.end - count - COMPARED, count, COMPARED))
        sums = np.concatenate(earlier, axis=2).sum(axis=-1)
        return np.asarray((shapes * sums).sum(axis=1).max(axis=0) / COMPARED)
