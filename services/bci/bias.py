"""Bias adaptation, which Krauledat and others (2006, section 6) propose against a new recording's shift.

It uses no label: where both classes are cued about equally often, the scores should lie around zero.
"""

import math

_TRUST = 6  # cues: the trained bias counts for this many
_MEMORY = 40  # cues: it goes on following a drift
GENTLE = 1.0  # log-odds: for scores that are nearly centred, so that a run of one class cannot drag them far


class Bias:
    def __init__(self, max_pull: float = math.inf) -> None:
        self._max_pull = max_pull
        self._offset = 0.0
        self._count = _TRUST

    def adapted(self, score: float) -> float:
        """`score` less the mean of those before it."""
        score -= self._offset
        self._count = min(self._count + 1, _MEMORY)
        self._offset += min(max(score, -self._max_pull), self._max_pull) / self._count
        return score
