"""Whether there is a pacemaker at all, and so which candidates are its spikes.

Any long recording holds a few glitches that look just like a spike. A pacemaker shows itself by coming
again, so candidates are held back until it has, and are then given out with their own times.
"""

import math
from collections import deque

from services.pacer.spikes import Candidate
from services.pacer.timing import LONGEST_CYCLE_S, SHORTEST_CYCLE_S, TOGETHER_S

CLEAR = 12.0  # times the noise
PROOFS = ((3, 15.0, 10.0), (3, 30.0, 30.0), (2, 100.0, 30.0))  # so many, so prominent, in so many seconds
PROOF_STEPS = 4  # or any that keep time over this many intervals
RUN, RUN_PROMINENCE = 4, 8.0  # or this many alike, with no other candidate among them
IN_STEP_S = 0.01  # two samples at the lowest rate, and a little drift
ALIKE = 1.5  # the ratio of sizes within which two spikes may be from one electrode
BELIEVED_S = 120.0  # after the latest proof
HELD_S = 30.0
MOST_HELD = 64  # 10 s of the fastest dual-chamber pacing


class Belief:
    def __init__(self) -> None:
        self._seen: deque[Candidate] = deque(maxlen=MOST_HELD)
        self._taken: deque[Candidate] = deque(maxlen=8)
        self._proved_at = -math.inf

    def weigh(self, new: Candidate) -> list[float]:
        """The times of the spikes that can now be given out, in order."""
        while self._seen and new.t - self._seen[0].t > HELD_S:
            self._seen.popleft()
        self._seen.append(new)
        believed = new.t - self._proved_at <= BELIEVED_S
        if self._proves(new):
            self._proved_at = new.t
        elif not believed:
            return []
        spikes = []
        for one in [new] if believed else self._seen:
            if self._belongs(one):
                self._taken.append(one)
                spikes.append(one.t)
        return spikes

    def _proves(self, new: Candidate) -> bool:
        for count, prominence, within_s in PROOFS:
            times = [
                one.t for one in self._seen if one.prominence >= prominence and new.t - one.t <= within_s
            ]
            apart = sum(b - a > TOGETHER_S for a, b in zip([-math.inf, *times], times, strict=False))
            if new.prominence >= prominence and apart >= count:
                return True
        run = list(self._seen)[-RUN:]
        if len(run) == RUN and all(_alike(one, new) and one.prominence >= RUN_PROMINENCE for one in run):
            return True
        return self._steps(new, -1) >= PROOF_STEPS

    def _belongs(self, one: Candidate) -> bool:
        """A faint one must keep time with others, or look like them."""
        if one.prominence >= CLEAR:
            return True
        if 2 * sum(_alike(one, other) for other in self._taken) >= max(len(self._taken), RUN):
            return True
        return max(self._steps(one, -1), self._steps(one, 1)) >= 2

    def _steps(self, one: Candidate, way: int) -> int:
        """The most equal intervals in a row that lead away from it, back in time or forward."""
        away = sorted(way * (other.t - one.t) for other in self._seen)
        most = 0
        for first in (gap for gap in away if SHORTEST_CYCLE_S <= gap <= LONGEST_CYCLE_S):
            steps, reached = 1, first
            for gap in away:
                if abs(gap - reached - first) <= IN_STEP_S:
                    steps, reached = steps + 1, gap
            most = max(most, steps)
        return most


def _alike(one: Candidate, other: Candidate) -> bool:
    return one.lead == other.lead and 1 / ALIKE < one.size_mv / other.size_mv < ALIKE
