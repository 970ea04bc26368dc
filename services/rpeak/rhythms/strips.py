"""Two-second strips of each lead, and what the network sees in them."""

from enum import IntEnum
from pathlib import Path

import numpy as np

from services.dsp import model
from services.dsp.exact import TAP_STEP, Floats, exact_taps, on_grid
from services.dsp.fir import FilterBank
from services.dsp.history import History
from services.rpeak.leads import FS

STRIDE = 4  # to 62.5 Hz, which holds fibrillation and still shows a QRS as sharp
WIDTH = 120  # 1.92 s: five waves of the slowest fibrillation
HOP = 25  # 0.4 s
SLOW_FS = FS / STRIDE
MEMORY = 2 * WIDTH  # also holds the P wave of a beat that is reported late
CUTOFF_HZ = 24.0
DRIFT_DEGREE = 2  # a polynomial that follows drift, but leaves slow wide complexes to be seen as such
FLOOR_MV = 0.02  # RMS: half that of a fibrillation of 0.15 mV from peak to peak
BATCH = 64  # strips at a time: the network's layers then stay in the cache
MODEL = Path(__file__).with_name("vfib.onnx")

_TAPS = np.sinc(2 * CUTOFF_HZ / FS * np.arange(-20, 21)) * np.kaiser(41, 7.0)
LOW_PASS = exact_taps(_TAPS / _TAPS.sum(), gain=1)
"""70 dB down from 40 Hz on, for 60 Hz mains would fold to 2.5 Hz."""


def leveller(width: int, degree: int) -> Floats:
    """The matrix that takes the best-fitting polynomial out of `width` samples."""
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, width), degree + 1))[0]
    return on_grid(np.eye(width) - basis @ basis.T, TAP_STEP)


_LEVEL = leveller(WIDTH, DRIFT_DEGREE)


class Look(IntEnum):
    """What a strip can look like: the network's outputs."""

    FIBRILLATION = 0
    BEATS = 1
    NOTHING = 2  # flat, or noise


class StripCutter:
    """Strip `k` ends `HOP` after strip `k - 1`, and strip 0 begins at the first sample."""

    def __init__(self, *shape: int) -> None:
        self._filter = FilterBank(LOW_PASS[None], shape, STRIDE)
        self.slow = History(shape, MEMORY)
        """Every lead at `SLOW_FS`."""
        self.made = 0

    def push(self, samples: Floats) -> Floats:
        """(*shape, time) at `FS` in; (*shape, strips, `WIDTH`) out."""
        self.slow.push(on_grid(self._filter.push(samples)[..., 0, :]))
        first, self.made = self.made, max((self.slow.end - WIDTH) // HOP + 1, 0)
        return self.slow.windows(first * HOP, self.made - first, WIDTH, HOP)

    def needs(self, strip: int) -> int:
        """The last sample that `strip` depends on."""
        return self._filter.needs(strip * HOP + WIDTH - 1)


def shapes(strips: Floats) -> tuple[model.Floats, Floats]:
    """The strips without their drift and at unit size, and the RMS size that each had."""
    level = (strips - strips[..., :1]) @ _LEVEL
    size = np.sqrt(np.mean(level**2, axis=-1))
    return (level / np.maximum(size, 1e-6)[..., None]).astype(np.float32), size


def network(path: Path = MODEL) -> model.Model:
    return model.load(path, (WIDTH,), (len(Look),), "Rebuild it with `bedside train vfib`.")


def looks(strips: Floats, judge: model.Model) -> Floats:
    """The probability of each `Look`, in place of the last axis."""
    shape, size = shapes(strips)
    seen = np.zeros((*size.shape, len(Look)))
    seen[..., Look.NOTHING] = 1
    if (live := size >= FLOOR_MV).any():
        shape = shape[live]
        seen[live] = np.concatenate([judge(shape[at : at + BATCH]) for at in range(0, len(shape), BATCH)])
    return seen
