"""The ECG from one beat to the next, and the coarse grid on which it is studied.

Throughout the package a position or a length with no unit in its name is in steps of that grid.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from services.dsp.exact import Floats

STEP_S = 0.008  # P and T waves hold nothing above 40 Hz
QRS = 12  # no QRS reaches farther from its R peak
SLIP = 7  # nor is that peak marked farther from its usual place
MARGIN_S = (QRS + SLIP + 1) * STEP_S  # of a strip, before one R peak and after the next
FLOOR_MV = 0.002  # no recorder is quieter
LIMIT_MV = 100.0  # a larger sample is no ECG, and counts as missing


def steps(seconds: float) -> int:
    return round(seconds / STEP_S)


class Strip(NamedTuple):
    mv: Floats
    """(leads, time), as recorded."""
    first: float
    """The first R peak, in samples from the start."""
    rr_s: float


class Stack:
    """Strips that can be read on the grid from any origin. Each step is the mean of its samples."""

    def __init__(self, strips: Sequence[Strip], fs: float) -> None:
        mv = np.concatenate([strip.mv for strip in strips], axis=1)
        lengths = np.array([strip.mv.shape[1] for strip in strips])
        starts = np.cumsum(lengths) - lengths
        good = np.abs(mv) < LIMIT_MV
        self.whole = np.logical_and.reduceat(good, starts, axis=1)
        """(leads, strips): no sample is missing."""
        self.rr = np.array([strip.rr_s for strip in strips]) / STEP_S
        self._step = STEP_S * fs
        self._sums = np.zeros((len(mv), mv.shape[1] + 2))
        np.cumsum(mv if self.whole.all() else np.where(good, mv, 0), axis=1, out=self._sums[:, 1:-1])
        self.moved = np.zeros(len(strips))
        """How far each first R peak now is from where its strip has it."""
        self._first = starts + np.array([strip.first for strip in strips]) + 0.5
        self._low, self._high = starts[:, None], (starts + lengths)[:, None]

    def move(self, first: Floats, second: Floats) -> None:
        """Take the two R peaks of each strip to be so much later."""
        self.moved = self.moved + first
        self.rr = self.rr + second - first

    def read(self, origins: Floats | float, start: int, stop: int) -> Floats:
        """(leads, strips, steps) around `origins`, which count from each first R peak. Zero off a strip."""
        edges = (self._first + (self.moved + origins) * self._step)[:, None] + (
            np.arange(start, stop + 1) - 0.5
        ) * self._step
        edges = np.minimum(np.maximum(edges, self._low), self._high)
        whole = edges.astype(np.intp)
        below = self._sums.take(whole, axis=1)
        sums = below + (edges - whole) * (self._sums.take(whole + 1, axis=1) - below)
        return np.asarray((sums[..., 1:] - sums[..., :-1]) / self._step)


def between(values: Floats, positions: npt.ArrayLike) -> Floats:
    """`values` at fractional positions of their last axis, by a Catmull-Rom spline; level past each end."""
    last = values.shape[-1] - 1
    inside = np.minimum(np.maximum(positions, 0), last)
    whole = inside.astype(np.intp)
    x = inside - whole
    padded = values.take(np.arange(-1, last + 3), axis=-1, mode="clip")
    a, b, c, d = (padded[..., offset : offset + last + 1] for offset in range(4))
    cubics = np.array((b, (c - a) / 2, a - 2.5 * b + 2 * c - d / 2, 1.5 * (b - c) + (d - a) / 2))
    k0, k1, k2, k3 = cubics.take(whole, axis=-1)
    return np.asarray(k0 + x * (k1 + x * (k2 + x * k3)))


def chord(waves: Floats) -> Floats:
    """The straight line between the ends of each wave."""
    ramp = np.arange(waves.shape[-1]) / max(waves.shape[-1] - 1, 1)
    return np.asarray(waves[..., :1] + (waves[..., -1:] - waves[..., :1]) * ramp)


def level(waves: Floats) -> Floats:
    """Each wave less the straight line that fits it best."""
    basis = lines(waves.shape[-1])
    return np.asarray(waves - waves @ basis.T @ basis)


@cache
def lines(length: int) -> Floats:
    """(2, length): a level and a ramp, each of unit norm."""
    basis = np.array([np.ones(length), np.linspace(-1, 1, length)])
    return np.asarray(basis / np.linalg.norm(basis, axis=1, keepdims=True))
