"""Arithmetic that does not depend on the order of a sum.

Samples and filter taps are rounded to binary grids, so coarse that every product and sum of them
fits a float64 whole. A filter then gives the same bits for any block size, whatever order the linear
algebra library adds in.
"""

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]
Flags = npt.NDArray[np.bool_]
Indices = npt.NDArray[np.intp]

SAMPLE_STEP = 2.0**-14  # 0.06 µV where the unit is the millivolt: finer than any recorder
TAP_STEP = 2.0**-20  # with the samples' 14 bits, leaves 19 of a float64's 53 for whole units


def on_grid(values: Floats, step: float = SAMPLE_STEP) -> Floats:
    return np.rint(values * (1 / step)) * step


def exact_taps(taps: Floats, gain: float) -> Floats:
    """`taps` on their grid, with each row adding up to exactly `gain`, so that no offset leaks."""
    taps = on_grid(taps, TAP_STEP)
    taps[..., taps.shape[-1] // 2] += gain - taps.sum(axis=-1)
    return taps
