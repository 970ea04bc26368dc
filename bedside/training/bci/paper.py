"""Krauledat, Schröder, Blankertz and Müller (2006), "Reducing Calibration Time For Brain-Computer
Interfaces: A Clustering Approach": CSP, prototype filters, and the sets HIST, PROTO and CONCAT.

Where it departs:
- Each trial's covariance is scaled to unit trace before CSP, as is usual, so that no artefact rules it.
- The paper leaves k and the choice of prototypes to IBICA. Here they are the filters of least γ-index,
  passing over any that is among the k nearest to one already taken, so that each stands for its own cluster.
  k is one less than the number of recordings: a filter that recurs has a neighbour in each of the others.
- LDA's covariance has a slight ridge, since CONCAT can hold the same filter twice.
"""

from collections.abc import Callable, Sequence

import numpy as np

from bedside.training.bci.lessons import Trials, pooled
from services.bci.decoder import Linear
from services.bci.features import LogVariance, ridged, spectral
from services.dsp.exact import Floats

PER_CLASS = 3  # filters, section 3.1
PROTOTYPES = 6  # as in figure 5
_LDA_RIDGE = 1e-3  # of the mean variance


def csp(trials: Trials) -> Floats:
    """Section 3.1: the filters, one a row, whose variance is least in one class against the other."""
    scaled = trials.values / np.trace(trials.values, axis1=1, axis2=2)[:, None, None]
    first, second = (ridged(scaled[which].mean(axis=0)) for which in (trials.labels, ~trials.labels))
    whitener = spectral(first + second, lambda w: w**-0.5)
    filters = (whitener @ np.linalg.eigh(whitener @ first @ whitener)[1]).T
    count = min(PER_CLASS, len(filters) // 2)
    filters = np.vstack([filters[:count], filters[-count:]])
    return np.asarray(filters / np.linalg.norm(filters, axis=1, keepdims=True))


def angles(filters: Floats) -> Floats:
    """Section 3.2: the angle between the lines of each two filters, which ignores sign and scale."""
    unit = filters / np.linalg.norm(filters, axis=1, keepdims=True)
    return np.asarray(np.arccos(np.abs(unit @ unit.T).clip(max=1)))


def gamma_index(distances: Floats, k: int) -> Floats:
    """Section 3.3: each filter's mean distance to its `k` nearest neighbours."""
    return np.asarray(np.sort(distances, axis=1)[:, 1 : k + 1].mean(axis=1))


def prototypes(filters: Floats, k: int, count: int = PROTOTYPES) -> Floats:
    distances = angles(filters)
    taken: list[int] = []
    covered: set[int] = set()
    # Two filters that are each other's nearest tie, and rounding errors must not choose between them.
    for index in np.argsort(gamma_index(distances, k).round(9), kind="stable"):
        if index not in covered:
            taken.append(index)
            covered.update(np.argsort(distances[index])[: k + 1])
    return filters[taken[:count]]


def hist(history: Sequence[Trials], new: Trials | None) -> Floats:
    """CSP on all earlier trials together, and on the new recording's first ones."""
    return csp(pooled([*history, new] if new else history))


def proto(history: Sequence[Trials], new: Trials | None) -> Floats:
    """Prototypes come from earlier recordings alone. One recording's filters are their own prototypes."""
    filters = np.vstack([csp(trials) for trials in history])
    return prototypes(filters, len(history) - 1) if len(history) > 1 else filters


def concat(history: Sequence[Trials], new: Trials | None) -> Floats:
    return np.vstack([hist(history, new), proto(history, new)])


FILTER_SETS: dict[str, Callable[[Sequence[Trials], Trials | None], Floats]] = {
    "hist": hist,
    "proto": proto,
    "concat": concat,
}


def log_variances(filters: Floats, covariances: Floats) -> Floats:
    features = LogVariance(filters)
    return np.array([features.of(covariance[None, None]) for covariance in covariances])


def classifier(filters: Floats, trials: Trials) -> Linear:
    """Section 2: LDA on the log-variance behind each filter."""
    x = log_variances(filters, trials.values)
    first, second = x[trials.labels].mean(axis=0), x[~trials.labels].mean(axis=0)
    within = x - np.where(trials.labels[:, None], first, second)
    spread = within.T @ within / len(x)
    ridge = _LDA_RIDGE * spread.diagonal().mean() + 1e-9
    weights = np.linalg.solve(spread + ridge * np.eye(len(spread)), first - second)
    return Linear(tuple(weights.tolist()), float(-weights @ (first + second) / 2))
