"""From a window's covariances to the numbers that a linear classifier weighs."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from services.bci.windows import RUNNING_S, Recipe
from services.dsp.exact import Floats

PAPER = Recipe(bands_hz=((9, 25),), spans_s=((0.5, 3.0),))
# Mu, low beta, high beta and all three; as the rhythms fall, and while they stay down.
RECENTRED = Recipe(bands_hz=((8, 13), (13, 20), (20, 30), (8, 30)), spans_s=((0.0, 1.0), (0.5, 3.5)))

_RIDGE = 1e-5  # of the mean variance: lets channels be linearly dependent, as under an average reference
_CENTRE_S = 120.0  # the centre's memory: many trials, and far longer than a call
_MAX_RATIO = 20.0  # in power: an artefact pulls the centre no harder than this
_TINY = 1e-30


class Features(Protocol):
    def observe(self, covariances: Floats) -> None:
        """Learn from the next unlabelled stretch of signal."""

    def of(self, covariances: Floats) -> Floats: ...


class LogVariance:
    """The band power behind each spatial filter (Krauledat and others 2006, section 2)."""

    def __init__(self, filters: Floats) -> None:
        self._filters = filters

    def observe(self, covariances: Floats) -> None:
        """The filters are fixed."""

    def of(self, covariances: Floats) -> Floats:
        variances = ((self._filters @ covariances[0, 0]) * self._filters).sum(axis=1)
        return np.asarray(np.log(np.maximum(variances, _TINY)))


class Recentred:
    """Each covariance as a direction in the tangent space at the running mean of the signal so far.

    What differs between recordings (gains, contact, background rhythms) moves the mean and drops out.
    Only the direction is kept, so a trial with an artefact counts for no more than any other.
    """

    def __init__(self) -> None:
        self._whitener: Floats | None = None
        self._seen = 0

    def observe(self, covariances: Floats) -> None:
        """One step along the geodesic from the mean to this window."""
        new = ridged(covariances[0])
        self._seen += 1
        if self._whitener is None:
            self._whitener = spectral(new, lambda w: w**-0.5)
            return
        share = max(1 / self._seen, RUNNING_S / _CENTRE_S)
        seen = self._whitener @ new @ self._whitener
        step = spectral(seen, lambda w: w.clip(1 / _MAX_RATIO, _MAX_RATIO) ** -share)
        # The symmetric root keeps each whitened channel at its electrode, and so alike in all recordings.
        self._whitener = spectral(self._whitener @ step @ self._whitener, lambda w: w.clip(_TINY) ** 0.5)

    def of(self, covariances: Floats) -> Floats:
        if self._whitener is None:
            self.observe(covariances)
        assert self._whitener is not None
        seen = self._whitener @ ridged(covariances) @ self._whitener
        vectors = packed(spectral(seen, lambda w: np.log(w.clip(_TINY))))
        # The floor keeps a window that is the mean itself from being blown up out of rounding errors.
        return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-3)).ravel()


def ridged(covariances: Floats) -> Floats:
    size = covariances.shape[-1]
    variance = np.trace(covariances, axis1=-2, axis2=-1)[..., None, None] / size
    return np.asarray(covariances + (_RIDGE * variance + _TINY) * np.eye(size))


def spectral(matrices: Floats, function: Callable[[Floats], Floats]) -> Floats:
    """Symmetric matrices with `function` applied to their eigenvalues."""
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray((vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2))


def packed(matrices: Floats) -> Floats:
    """The lower triangle of each symmetric matrix, weighted so that lengths are kept."""
    size = matrices.shape[-1]
    weights = np.sqrt(2 - np.eye(size))
    return np.asarray((matrices * weights)[..., np.tri(size, dtype=bool)])
