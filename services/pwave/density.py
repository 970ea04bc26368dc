"""The generalized Gaussian of equations 1 to 4 in Wei and Dai, one for each sample of a wave."""

import math
from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats, Indices

BETAS = np.linspace(0, 1, 5)  # from Gaussian to Laplacian; a flatter one would forbid any outlier
_POWERS = 2 / (1 + BETAS)
_WIDE, _NARROW = (np.array([math.gamma(k * (1 + beta)) for beta in BETAS]) for k in (1.5, 0.5))
_C = (_WIDE / _NARROW) ** (1 / (1 + BETAS))
_LOG_OMEGA = np.log(_WIDE**0.5 / ((1 + BETAS) * _NARROW**1.5))
_TINY = 1e-9


class Density(NamedTuple):
    """Of a departure from the mean. Each field is (leads, steps)."""

    variance: Floats
    shape: Indices
    """Which of `BETAS`."""

    @classmethod
    def fit(cls, departures: Floats) -> "Density":
        """From (leads, beats, steps), with the likeliest β for each sample."""
        variance = np.mean(departures**2, axis=1)
        logs = np.log(np.abs(departures) / np.sqrt(variance[:, None] + _TINY**2) + _TINY, dtype=np.float32)
        moments = np.array([np.exp(np.float32(power) * logs).mean(axis=1) for power in _POWERS])
        return cls(variance, (_LOG_OMEGA[:, None, None] - _C[:, None, None] * moments).argmax(axis=0))

    def at(self, leads: Indices, positions: Floats) -> "Density":
        nearest = np.rint(positions).astype(np.intp)
        variance, shape = self.variance[leads], self.shape[leads]
        return Density(variance.take(nearest, -1, mode="clip"), shape.take(nearest, -1, mode="clip"))

    def bound(self, departures: Floats) -> Floats:
        """The variance of the Gaussian whose log touches this one's at `departures`, from below.

        Maximizing with it and repeating climbs this density. It is taken no nearer the mean than σ,
        since a Laplacian's cusp would pin a sample there for good.
        """
        power = _POWERS[self.shape]
        far = np.maximum(departures**2 / self.variance, 1)
        return np.asarray(self.variance * far ** (1 - power / 2) / (power * _C[self.shape]))
