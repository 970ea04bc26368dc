"""Noise as a function of the sample's number alone, so that any part of it can be drawn in any order."""

import numpy as np
import numpy.typing as npt

from simulator.patient.waves import Array


def white(keys: npt.NDArray[np.uint64], index: npt.NDArray[np.int64]) -> Array:
    """Near-Gaussian, of unit power, as (keys, index): the sum of the four quarters of a SplitMix64 hash."""
    z = keys[:, None] + index.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    total = sum((z >> np.uint64(shift)) & np.uint64(0xFFFF) for shift in (0, 16, 32, 48))
    return np.asarray((total / 0xFFFF - 2) * 3**0.5, float)


def smooth(keys: npt.NDArray[np.uint64], t: Array, hz: float) -> Array:
    """Of about unit power, most of it below `hz`: random points, joined by easy curves."""
    knot, part = np.divmod(2 * hz * t, 1)
    first = int(knot[0])
    points = white(keys + np.uint64(round(1000 * hz)), np.arange(first, int(knot[-1]) + 2))
    left = knot.astype(np.int64) - first
    ease = part * part * (3 - 2 * part)
    return np.asarray(1.16 * (points[:, left] * (1 - ease) + points[:, left + 1] * ease))
