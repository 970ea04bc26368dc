"""The MAP estimate of Wei and Dai, "A novel T wave cancellation method based on MAP estimation for P
wave extraction", section 3.

The fused signal Z is a P wave X at t_P plus a T wave Y at t_T. Each sample of each wave has a generalized
Gaussian prior, and the log posterior is summed over leads (equation 14) and maximized over X, Y, t_P and
t_T. Y here runs under the whole of Z, so partial and complete fusion (equations 12 and 13) are one case.

It departs from the paper in four ways:
- X's size is all but free, and its shape may change smoothly. With the paper's prior alone, a premature
  wave is pulled to the usual one.
- Y also varies in size and along its learned modes, with the baseline. The paper takes samples as
  independent, and has no baseline.
- The positions have heavy-tailed priors in place of uniform ones, and t_P a wider range: a premature
  beat is often conducted more slowly, or starts nearer the node.
- The maximum is climbed by reweighted least squares, which solves for every pair of positions at once.
"""

from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats
from services.pwave.fused import MIN_SIZE, Fused, Recovered
from services.pwave.priors import Priors
from services.pwave.strips import STEP_S, between

T_SHIFTS = np.arange(-0.06, 0.061, 0.002) / STEP_S  # the paper's range
P_SHIFTS = np.arange(-0.1, 0.051, 0.002) / STEP_S  # early is a long P-R interval
P_JITTER = 0.02 / STEP_S  # the scale of t_P's prior
MIN_T_JITTER = 0.003 / STEP_S  # and the least of t_T's, which is learned
TAILS = 4  # degrees of freedom of those Student priors
P_SIZE_SPREAD = 0.5  # σ, where the usual size is 1: far wider than the error of measuring it
T_SIZE_SPREAD = 0.1  # beyond what was learned
INVERTED = 6.0  # -2 log of the odds of an upside-down P wave, 1 to 20
SHAPE_SPREADS = np.array([0.04, 0.2])  # σ of a change in P's shape, in heights: the same focus, or another
SHAPE_REACH = 0.02 / STEP_S  # over which such a change is smooth
DRIFT_MV, DRIFT_REACH = 0.015, 0.3 / STEP_S  # baseline wander beyond what was learned
ROUNDS = 2  # more change little
SURE = 3.0  # standard errors by which the P wave must stand out


class _Fit(NamedTuple):
    p_on: float
    t_shift: float
    rest: Floats
    """Z less the mean T wave and the fitted P wave."""
    less_t: Floats
    sure: bool


def recover(fused: Fused, priors: Priors) -> Recovered | None:
    leads, at = fused.leads, np.arange(fused.mv.shape[1], dtype=float)
    p, span = priors.p[leads], priors.p.shape[1]
    heights = np.abs(p).max(axis=1)[:, None, None]
    heights = np.maximum(heights, heights.max() / 3)  # another focus has another axis
    t_modes = np.concatenate([priors.t_modes[leads], T_SIZE_SPREAD * priors.t[leads, None]], axis=1)
    drift, change = DRIFT_MV**2 * _smooth(at, DRIFT_REACH), heights**2 * _smooth(at, SHAPE_REACH)

    def covariance(t_shift: float, variance: Floats) -> Floats:
        """Of Z, but for the size and shape of P."""
        modes = between(t_modes, at - t_shift)
        return modes.swapaxes(1, 2) @ modes + drift + variance[..., None] * np.eye(len(at))

    search = _Search(fused, priors)
    t_variance, p_variance = priors.t_density.at(leads, at).variance, np.zeros_like(fused.mv)
    others = covariance(0, t_variance)
    taper = (at >= fused.p_on + P_SHIFTS[0]).astype(float)  # until P is placed, wherever it could be
    for _ in range(ROUNDS):
        precision = np.linalg.inv(others + SHAPE_SPREADS[0] ** 2 * change * np.outer(taper, taper))
        fit = search.best(precision)
        pull = _times(precision, fit.rest)
        in_p = at - fit.p_on
        taper = np.where((in_p > 0) & (in_p < span - 1), np.sin(np.pi * in_p / (span - 1)), 0)
        t_variance = priors.t_density.at(leads, at - fit.t_shift).bound(t_variance * pull)
        p_variance = priors.p_density.at(leads, in_p).bound(p_variance * pull) * (taper > 0)
        others = covariance(fit.t_shift, t_variance + p_variance)

    # At those positions: the change of shape that the data favour, and P's share of what is left.
    usual = between(priors.p_in_place[leads], in_p)
    rest = fit.less_t - usual
    shapes = np.multiply.outer(SHAPE_SPREADS**2, change * np.outer(taper, taper))
    choices = others + P_SIZE_SPREAD**2 * usual[:, :, None] * usual[:, None] + shapes
    pulls = np.linalg.solve(choices, rest[None, ..., None])[..., 0]
    best = (np.sum(pulls * rest, axis=(1, 2)) + np.linalg.slogdet(choices)[1].sum(axis=1)).argmin()
    sizes = 1 + P_SIZE_SPREAD**2 * np.sum(usual * pulls[best], axis=1, keepdims=True)
    departure = _times(shapes[best], pulls[best]) + p_variance * pulls[best]
    wave = sizes * p + between(departure, fit.p_on + np.arange(span))
    large = np.linalg.norm(wave) >= MIN_SIZE * np.linalg.norm(p)
    return Recovered(fit.p_on, wave) if fit.sure and large else None


class _Search:
    """Both mean waves at every position."""

    def __init__(self, fused: Fused, priors: Priors) -> None:
        at: Floats = np.arange(fused.mv.shape[1], dtype=np.float64)
        self._p_ons = fused.p_on + P_SHIFTS
        self._less_t = fused.mv[:, None] - between(priors.t[fused.leads], at - T_SHIFTS[:, None])
        self._p = between(priors.p_in_place[fused.leads], at - self._p_ons[:, None])
        energies = np.sum(priors.p[fused.leads] ** 2, axis=1)
        self._inverted = INVERTED * energies / energies.sum()
        t_cost = _student(T_SHIFTS / max(priors.t_jitter, MIN_T_JITTER))
        self._cost = t_cost[:, None] + _student(P_SHIFTS / P_JITTER)

    def best(self, precision: Floats) -> _Fit:
        """The pair with the least -2 log posterior, with P's size solved for in each lead."""
        weighed, prior = self._p @ precision, P_SIZE_SPREAD**-2
        grip = np.sum(weighed * self._p, axis=-1)[:, None] + prior
        match = self._less_t @ weighed.swapaxes(1, 2) + prior
        alone = np.sum(self._less_t @ precision * self._less_t, axis=-1)[..., None]
        misfit = np.sum(alone + prior - match**2 / grip, axis=0)
        noisier = max(misfit.min() / self._less_t[:, 0].size, 1)  # than the beats that were learned from
        cost = misfit / noisier + np.tensordot(self._inverted, match < 0, axes=1) + self._cost
        t, p = np.unravel_index(cost.argmin(), cost.shape)
        rest = self._less_t[:, t] - match[:, t, p, None] / grip[:, :, p] * self._p[:, p]
        evidence = np.sum((match[:, t, p] - prior) ** 2 / grip[:, 0, p])
        sure = bool(evidence >= SURE**2 * noisier)
        return _Fit(float(self._p_ons[p]), float(T_SHIFTS[t]), rest, self._less_t[:, t], sure)


def _student(z: Floats) -> Floats:
    return (TAILS + 1) * np.log1p(z**2 / TAILS)


def _smooth(at: Floats, reach: float) -> Floats:
    """The covariance of a curve of unit variance that is smooth over `reach`."""
    return np.exp(-0.5 * np.minimum(((at[:, None] - at) / reach) ** 2, 60))


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]
