"""The classifiers that ZleepNet's paper compares itself with, on the same 30 s of SpO2.

The paper quotes their figures from other studies and gives no settings, so these are ordinary ones.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import BaggingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from bedside.training.apnea.lessons import Lessons, Rows
from services.apnea.oximetry.readings import RATE_HZ
from services.dsp.exact import Floats

SVM_EPOCHS = 6000  # its cost grows with the square of this

BASELINES: dict[str, Callable[[], Any]] = {
    "always normal": lambda: DummyClassifier(strategy="constant", constant=0),
    "LDA": lambda: LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.01),
    "SVM": SVC,
    "bagged trees": lambda: BaggingClassifier(
        DecisionTreeClassifier(min_samples_leaf=10), 20, max_samples=0.5
    ),
    "small network": lambda: MLPClassifier((32,), learning_rate_init=0.005, max_iter=20),
}


def _seconds(images: Rows) -> Floats:
    """The epoch's mean, and each second's distance from it."""
    seconds = images.reshape(len(images), -1)[:, RATE_HZ::RATE_HZ].astype(float)
    level = seconds.mean(axis=1, keepdims=True)
    return np.hstack([level, 4 * (seconds - level)])


def fit(name: str, lessons: Lessons, seed: int) -> Callable[[Rows], Floats]:
    classifier = BASELINES[name]()
    if "random_state" in classifier.get_params():
        classifier.set_params(random_state=seed % 2**32)
    is_svm = isinstance(classifier, SVC)
    rows = np.random.default_rng(seed).permutation(len(lessons.inputs))[: SVM_EPOCHS if is_svm else None]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        classifier.fit(_seconds(lessons.inputs)[rows], lessons.labels[rows, 0].astype(int))
    if is_svm:  # its margin, squashed so that 0.5 is its own boundary
        return lambda images: np.asarray((1 + np.tanh(classifier.decision_function(_seconds(images)))) / 2)
    return lambda images: np.asarray(classifier.predict_proba(_seconds(images))[:, 1], float)
