"""The MAP estimate of Wei and Dai, "A novel T wave cancellation method based on MAP estimation for P
wave extraction", section 3.

The fused signal Z is a P wave X at t_P plus a T wave Y at t_T. Each sample of each wave has a generalized
Gaussian prior, and the log posterior is summed over leads (equation 14) and maximized over X, Y, t_P and
t_T. Y here runs under the whole of Z, so partial and complete fusion (equations 12 and 13) are one case.

It departs from the paper in four ways:
- X's size is all but free, and its shape may change smoothly by as much as the data ask. With the paper's
  prior alone, a premature wave is pulled to the usual one.
- Y also varies along its learned modes, with the baseline. The paper takes samples as independent, and
  has no baseline.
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
P_JITTER = 0.02 / STEP_S
MIN_T_JITTER = 0.003 / STEP_S
TAILS = 4  # degrees of freedom of the positions' Student priors
SIZE_SPREAD = 0.7  # σ of P's size, where the usual is 1
SHAPE_SPREADS = (0.03, 0.15, 0.5)  # σ of a change in P's shape, in usual heights: none, some, another focus
SHAPE_REACH = 0.02 / STEP_S  # over which such a change is smooth
DRIFT_MV, DRIFT_REACH = 0.015, 0.3 / STEP_S  # baseline wander beyond what was learned
ROUNDS = 2
SURE = 3.0  # standard errors by which the P wave must stand out


class _Fit(NamedTuple):
    p_shift: float
    t_shift: float
    sizes: Floats
    """(leads, 1)."""
    errors: Floats
    """The standard errors of `sizes`."""
    rest: Floats
    """Z less both means."""


def recover(fused: Fused, priors: Priors) -> Recovered | None:
    leads, at = fused.leads, np.arange(fused.mv.shape[1], dtype=float)
    p, span = priors.p[leads], priors.p.shape[1]
    heights = np.abs(p).max(axis=1)
    heights = np.maximum(heights, heights.max() / 3)[:, None, None]  # another focus has another axis
    drift = DRIFT_MV**2 * _smooth(at, DRIFT_REACH)
    search = _Search(fused, priors)

    # Until P is placed, its shape may change anywhere that it could be.
    reach = (at >= fused.p_on + P_SHIFTS[0]).astype(float)
    shape = np.outer(reach, reach) * _smooth(at, SHAPE_REACH)
    t_variance, p_variance = priors.t_density.at(leads, at).variance, np.zeros_like(fused.mv)
    modes, spread = between(priors.t_modes[leads], at), SHAPE_SPREADS[1]
    for _ in range(ROUNDS):
        others = modes.swapaxes(1, 2) @ modes + drift + _diagonal(t_variance + p_variance)
        precision = np.linalg.inv(others + (spread * heights) ** 2 * shape)
        fit = search.best(precision)
        pull = _times(precision, fit.rest)

        in_p = at - fused.p_on - fit.p_shift
        taper = _taper(in_p, span)
        shape = np.outer(taper, taper) * _smooth(at, SHAPE_REACH)
        modes = between(priors.t_modes[leads], at - fit.t_shift)
        t_variance = priors.t_density.at(leads, at - fit.t_shift).bound(t_variance * pull)
        p_variance = priors.p_density.at(leads, in_p).bound(p_variance * pull) * (taper > 0)

    # At those positions: the change of shape that the data favour, and P's share of what is left.
    others = modes.swapaxes(1, 2) @ modes + drift + _diagonal(t_variance + p_variance)
    usual = between(priors.p_in_place[leads], in_p)
    rest = fit.rest + (fit.sizes - 1) * usual
    others += SIZE_SPREAD**2 * usual[:, :, None] * usual[:, None]
    choices = others + (np.array(SHAPE_SPREADS)[:, None, None, None] * heights) ** 2 * shape
    pulls = np.linalg.solve(choices, rest[None, ..., None])[..., 0]
    best = int((np.sum(pulls * rest, axis=(1, 2)) + np.linalg.slogdet(choices)[1].sum(axis=1)).argmin())
    pull = pulls[best]
    sizes = 1 + SIZE_SPREAD**2 * np.sum(usual * pull, axis=1, keepdims=True)
    change = (SHAPE_SPREADS[best] * heights[:, 0]) ** 2 * (pull @ shape) + p_variance * pull
    p_on = fused.p_on + fit.p_shift
    wave = sizes * p + between(change, p_on + np.arange(span))

    misfit = max(float(np.mean(pull * rest)), 1)
    sure = np.sum((fit.sizes / fit.errors) ** 2) >= SURE**2 * misfit
    return Recovered(p_on, wave) if sure and np.linalg.norm(wave) >= MIN_SIZE * np.linalg.norm(p) else None


class _Search:
    """Both mean waves at every position."""

    def __init__(self, fused: Fused, priors: Priors) -> None:
        at = np.arange(fused.mv.shape[1])
        self._less_t = fused.mv[:, None] - between(priors.t[fused.leads], at - T_SHIFTS[:, None])
        self._p = between(priors.p_in_place[fused.leads], at - fused.p_on - P_SHIFTS[:, None])
        t_cost = _student(T_SHIFTS / max(priors.t_jitter, MIN_T_JITTER))
        self._cost = t_cost[:, None] + _student(P_SHIFTS / P_JITTER)

    def best(self, precision: Floats) -> _Fit:
        """The pair with the least -2 log posterior, with P's size solved for in each lead."""
        weighed = self._p @ precision
        grip = np.sum(weighed * self._p, axis=-1)[:, None] + SIZE_SPREAD**-2
        match = self._less_t @ weighed.swapaxes(1, 2) + SIZE_SPREAD**-2
        misfit = np.sum(self._less_t @ precision * self._less_t, axis=-1)[..., None] - match**2 / grip
        t, p = np.unravel_index((misfit.sum(axis=0) + self._cost).argmin(), self._cost.shape)
        sizes = match[:, t, p, None] / grip[:, :, p]
        rest = self._less_t[:, t] - sizes * self._p[:, p]
        return _Fit(float(P_SHIFTS[p]), float(T_SHIFTS[t]), sizes, grip[:, :, p] ** -0.5, rest)


def _student(z: Floats) -> Floats:
    return (TAILS + 1) * np.log1p(z**2 / TAILS)


def _smooth(at: Floats, reach: float) -> Floats:
    """The covariance of a curve of unit variance that is smooth over `reach`."""
    return np.exp(-0.5 * np.minimum(((at[:, None] - at) / reach) ** 2, 60))


def _taper(in_p: Floats, span: int) -> Floats:
    return np.where((in_p > 0) & (in_p < span - 1), np.sin(np.pi * in_p / (span - 1)), 0)


def _diagonal(variance: Floats) -> Floats:
    return variance[..., None] * np.eye(variance.shape[-1])


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]
