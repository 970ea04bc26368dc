"""The three classifiers of M. Malinowski, "Searching for Non-Sense: Identification of Pacemaker Non-Sense
and Non-Capture Failures Using Machine Learning Techniques" (thesis, Marquette University, 2003).

Each names one discharge from its `Interval`; `intervals` says how that differs from the thesis's. Also:

- Rule 1, that an interval with no discharge is normal, needs no code: there is nothing to name.
- Rule 2 spares the discharge that does capture, at the end of a run of failures.
- The rules come before the nearest neighbours too, and a third passes the atrial spike of a pair.
- The Bayes stages weigh two more features beside the thesis's one.
- The threshold classifier does not fail a pair for its ratio, which a long A-V delay puts out of range.
- A failure's likelihood is the sum of the two kinds'. They lie on different sides of the normal
  intervals, so one Gaussian over both would have its peak on neither.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache

import numpy as np

from services.pacer import parameters
from services.pacer.parameters import Finding, Gaussian, Parameters
from services.pacer.timing import DIRECT_S, LONGEST_CYCLE_S, Interval

Classifier = Callable[[Interval], Finding]

NEIGHBOURS = 3
R_TO_PACE_S = 0.503  # the thesis's limit, taken to be for 60 a minute and scaled as a Q-T is (5.4.2)
EARLY_S = 0.1  # and it only applies to a discharge that is this early for its own pacemaker
PAIR_RATIO = (3.0, 9.0)  # the thesis's range for a sound dual-chamber beat


def by_rule(interval: Interval) -> Finding | None:
    if interval.excused:
        return "normal"
    return "non_capture" if interval.pace_count > 2 and not interval.answered else None


def bayes_features(interval: Interval) -> tuple[float, ...]:
    """The thesis's feature for its pace count, from 0 to 1, and the two new ones."""
    share = interval.r_to_pace_s / R_TO_PACE_S if interval.pace_count == 1 else interval.ratio / PAIR_RATIO[1]
    return min(share, 1.0), interval.early_s, interval.late_s


def coordinates(interval: Interval) -> tuple[float, ...]:
    """The thesis's four features and the two new ones, each over a range of about one."""
    times = (interval.rr_s, interval.r_to_pace_s, interval.pace_to_pace_s)
    return (
        min(interval.pace_count, 3) / 10,
        *(time / LONGEST_CYCLE_S for time in times),
        4 * interval.early_s,
        4 * interval.late_s,
    )


def threshold(interval: Interval) -> Finding:
    if finding := by_rule(interval):
        return finding
    if (
        interval.pace_count == 2
        and PAIR_RATIO[0] <= interval.ratio <= PAIR_RATIO[1]
        and interval.pace_to_r_s < DIRECT_S
    ):
        return "normal"
    if interval.r_to_pace_s < R_TO_PACE_S * math.sqrt(interval.rr_s) and interval.early_s > EARLY_S:
        return "non_sense"
    return "normal" if interval.answered else "non_capture"


class Hybrid:
    def __init__(self, learned: Parameters) -> None:
        self._by_count = (learned.one_discharge, learned.more_discharges)

    def __call__(self, interval: Interval) -> Finding:
        if finding := by_rule(interval):
            return finding
        features, classes = bayes_features(interval), self._by_count[interval.pace_count > 1]
        normal, non_sense, non_capture = (
            _log_posterior(features, one) for one in (classes.normal, classes.non_sense, classes.non_capture)
        )
        if normal >= np.logaddexp(non_sense, non_capture):
            return "normal"
        return "non_sense" if non_sense > non_capture else "non_capture"


def _log_posterior(features: tuple[float, ...], model: Gaussian) -> float:
    terms = zip(features, model.mean, model.deviation, strict=True)
    return math.log(model.prior) - sum(((x - mean) / sd) ** 2 / 2 + math.log(sd) for x, mean, sd in terms)


class Nearest:
    def __init__(self, learned: Parameters) -> None:
        self._findings = [finding for finding, _ in learned.neighbours]
        self._points = np.array([point for _, point in learned.neighbours])

    def __call__(self, interval: Interval) -> Finding:
        """By the majority, or by the nearest where all three differ."""
        if finding := by_rule(interval):
            return finding
        distances = ((self._points - coordinates(interval)) ** 2).sum(axis=1)
        nearest = np.argsort(distances, kind="stable")[:NEIGHBOURS]
        return Counter(self._findings[int(place)] for place in nearest).most_common(1)[0][0]


@cache
def named(name: str) -> Classifier:
    if name == "threshold":
        return threshold
    learned = parameters.load(parameters.SHIPPED)
    return Hybrid(learned) if name == "hybrid" else Nearest(learned)
