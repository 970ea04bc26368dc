"""The paper's comparison (section 4), on trials that the service's own filters have cut."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec

import numpy as np

from bedside.training.bci import paper
from bedside.training.bci.lessons import Trials, pooled
from services.bci.bias import Bias
from services.bci.features import ridged
from services.dsp.exact import Flags, Floats, Indices

NEW_TRIALS = (0, 10, 20, 30)  # of each class, from the new session
PEER = "pyRiemann tangent space"

Method = Callable[[Sequence[Trials], Trials | None, Floats], Floats | None]
"""From the history, the new session's first trials and the covariances to test, to their scores."""


def _scores(filters: Floats, taught: Trials, tested: Floats) -> Floats:
    linear = paper.classifier(filters, taught)
    return np.asarray(paper.log_variances(filters, tested) @ linear.weights + linear.bias)


def _ordinary(history: Sequence[Trials], new: Trials | None, tested: Floats) -> Floats | None:
    return _scores(paper.csp(new), new, tested) if new else None


def _transferred(name: str, history: Sequence[Trials], new: Trials | None, tested: Floats) -> Floats:
    return _scores(paper.FILTER_SETS[name](history, new), pooled([*history, new] if new else history), tested)


def _adapted(name: str, history: Sequence[Trials], new: Trials | None, tested: Floats) -> Floats:
    bias = Bias()
    return np.array([bias.adapted(score) for score in _transferred(name, history, new, tested)])


def _peer(history: Sequence[Trials], new: Trials | None, tested: Floats) -> Floats | None:
    if not find_spec("pyriemann"):
        return None
    from pyriemann.tangentspace import TangentSpace
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline

    taught = pooled([*history, new] if new else history)
    model = make_pipeline(TangentSpace(), LogisticRegression(max_iter=1000))
    return np.asarray(model.fit(ridged(taught.values), taught.labels).decision_function(ridged(tested)))


METHODS: dict[str, Method] = {
    "ordinary CSP": _ordinary,
    **{name.upper(): partial(_transferred, name) for name in paper.FILTER_SETS},
    **{f"{name.upper()}, bias adapted": partial(_adapted, name) for name in paper.FILTER_SETS},
    PEER: _peer,
}


def ranks(labels: Flags) -> Indices:
    """How many trials of its class come before each."""
    return np.where(labels, np.cumsum(labels), np.cumsum(~labels)) - 1


def wrong(history: Sequence[Trials], session: Trials, counts: Sequence[int]) -> dict[tuple[str, int], Flags]:
    """For each method and count of new trials, its errors on the trials that no count takes."""
    rank = ranks(session.labels)
    tested = rank >= max(counts)
    errors = {}
    for count in counts:
        new = Trials(session.values[rank < count], session.labels[rank < count]) if count else None
        for name, method in METHODS.items():
            if (scores := method(history, new, session.values[tested])) is not None:
                errors[name, count] = (scores > 0) != session.labels[tested]
    return errors


def curves(recordings: Sequence[Trials], held_out: int) -> list[dict[tuple[str, int], Flags]]:
    """Each recording in turn ends a new session of `held_out` recordings, and the rest are its history."""
    folds = []
    for last in range(len(recordings) if len(recordings) > held_out else 0):
        turned = [*recordings[last + 1 :], *recordings[: last + 1]]
        session = pooled(turned[-held_out:])
        fewest = min(session.labels.sum(), (~session.labels).sum())
        folds.append(wrong(turned[:-held_out], session, [count for count in NEW_TRIALS if count < fewest]))
    return folds
