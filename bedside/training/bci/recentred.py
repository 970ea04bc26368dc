"""Shrinkage LDA on `services.bci.features.Recentred`, which has far more features than there are trials."""

from collections.abc import Sequence

import numpy as np

from bedside.training.bci.lessons import Lesson, Trials, pooled
from bus.errors import BadInput
from services.bci.decoder import Linear
from services.bci.features import packed, spectral
from services.dsp.exact import Floats

_SHRINKAGE = 2.0  # the ridge on the scatter, in squared lengths of a trial's residual
_FOLDS = 5
_DIGITS = 6  # kept of each weight


def fit(lessons: Sequence[Lesson]) -> tuple[Linear, Linear]:
    """The classifiers for cues and for the running output."""
    size = len(lessons[0].channels)
    labels = np.concatenate([lesson.running.labels for lesson in lessons])
    if min(labels.sum(), (~labels).sum()) < _FOLDS:
        raise BadInput(
            f"{', '.join(lesson.place for lesson in lessons)}: there is too little signal with and without "
            "imagery to learn a call from. Give longer recordings, or use --method concat."
        )
    trials = pooled([lesson.trials for lesson in lessons])
    # Each recording about its own midpoint: what is left of their differences is not worth learning.
    centred = pooled([_centred(lesson.trials) for lesson in lessons])
    running = pooled([lesson.running for lesson in lessons])
    return _calibrated(centred, _midpoint(trials), size), _calibrated(running, _midpoint(running), size)


def _means(trials: Trials) -> tuple[Floats, Floats]:
    return trials.values[trials.labels].mean(axis=0), trials.values[~trials.labels].mean(axis=0)


def _midpoint(trials: Trials) -> Floats:
    first, second = _means(trials)
    return (first + second) / 2


def _centred(trials: Trials) -> Trials:
    return Trials(trials.values - _midpoint(trials), trials.labels)


def _sharpened(difference: Floats, size: int) -> Floats:
    """Each band's difference between the classes, with its eigenvalues squared.

    Imagery changes a few sources, as CSP assumes too. The many small eigenvalues are chance.
    """
    triangles = difference.reshape(-1, size * (size + 1) // 2) / packed(np.ones((size, size)))
    matrices = np.zeros((len(triangles), size, size))
    matrices[:, np.tri(size, dtype=bool)] = triangles  # `spectral` reads only the lower triangle
    return packed(spectral(matrices, lambda w: w * np.abs(w))).ravel()


def _direction(trials: Trials, size: int) -> Floats:
    first, second = _means(trials)
    within = trials.values - np.where(trials.labels[:, None], first, second)
    target = _sharpened(first - second, size)
    gram = within @ within.T
    ridge = _SHRINKAGE * gram.diagonal().mean() + 1e-9
    # Woodbury's identity: one equation a trial, in place of one a feature.
    weights = target - within.T @ np.linalg.solve(gram + ridge * np.eye(len(gram)), within @ target)
    return np.asarray(weights / max(float(np.linalg.norm(weights)), 1e-30))


def _calibrated(trials: Trials, midpoint: Floats, size: int) -> Linear:
    """Scaled to log-odds by the scores of held-out stretches: those of the training trials flatter it."""
    folds = np.zeros(len(trials.labels), int)
    for which in (trials.labels, ~trials.labels):
        folds[which] = np.arange(which.sum()) * _FOLDS // which.sum()
    scores = np.zeros(len(folds))
    for fold in range(_FOLDS):
        held = folds == fold
        rest = Trials(trials.values[~held], trials.labels[~held])
        scores[held] = (trials.values[held] - _midpoint(rest)) @ _direction(rest, size)
    first, second = scores[trials.labels], scores[~trials.labels]
    variance = (first.var() + second.var()) / 2 + 1e-9
    # A decoder that learnt nothing gets a slope near zero, and so never calls.
    slope = max((first.mean() - second.mean()) / variance, 1e-2)
    weights = slope * _direction(trials, size)
    bias = -weights @ midpoint - slope * (first.mean() + second.mean()) / 2
    return Linear(tuple(float(f"{w:.{_DIGITS}g}") for w in weights), float(bias))
