"""Atrial fibrillation: intervals that cannot be foretold, and no P wave that repeats."""

import math
from collections import deque

import numpy as np

from bus.messages import Beat
from services.dsp.exact import Floats
from services.rpeak.rhythms.finding import State

CONDUCTED = ("N", "S", "Q")  # beats that may have come down from the atria
LONGEST_S = 3.0  # a longer interval is a pause, or holds a missed beat
STALE_S = 20.0  # with no conducted beat for this long, nothing is known of the atria

LAGS = 4  # the intervals that a new one is compared with: enough for ectopy in every fourth beat
FULL_SURPRISE = 0.08  # as a log ratio; the cap keeps one ectopic beat from counting for many
SURPRISE_BEATS, P_BEATS = 16, 8  # the memory of each running mean
IRREGULAR, REGULAR = 0.45, 0.3  # of the surprise
NO_P, CLEAR_P = 0.1, 0.45  # of the likeness of P waves

# A long, unbroken run of random intervals is fibrillation even if something repeats before each QRS,
# as the last T wave does at a high rate.
RUN = 48
RANDOM = 0.52  # the mean surprise of independent intervals that vary by 14%
PATTERNED = 0.2  # an autocorrelation that breathing or repeating ectopy exceeds
GAP = 0.12  # of the range of the intervals: the least that parts two clusters


class Atria:
    def __init__(self) -> None:
        self._log_rr: deque[float] = deque(maxlen=RUN)
        self._surprises: deque[float] = deque(maxlen=RUN)
        self._surprise = self._likeness = 0.0
        self._after_conducted = self._present = self._random = False
        self._unbroken = 0
        self._heard_at = -math.inf

    def hear(self, beat: Beat, p_likeness: float | None) -> None:
        """Intervals into and out of a ventricular or paced beat say nothing of the atria."""
        conducted = beat.label in CONDUCTED
        if conducted:
            self._heard_at = beat.t_emit
            if p_likeness is not None:
                self._likeness += (p_likeness - self._likeness) / P_BEATS
            if self._after_conducted and beat.rr_s is not None and beat.rr_s <= LONGEST_S:
                self._add(math.log(beat.rr_s))
            if self._present:
                self._present = self._surprise > REGULAR and (self._likeness < CLEAR_P or self._random)
            else:
                self._present = self._surprise > IRREGULAR and (self._likeness < NO_P or self._random)
        else:
            self._unbroken = 0
        self._after_conducted = conducted

    def state(self, now: float) -> State:
        if now - self._heard_at > STALE_S:
            self.forget()
        return "present" if self._present else "absent"

    def forget(self) -> None:
        self._log_rr.clear()
        self._surprises.clear()
        self._surprise, self._unbroken = 0.0, 0
        self._present = self._random = False

    def _add(self, log_rr: float) -> None:
        if len(self._log_rr) >= LAGS:
            nearest = min(abs(log_rr - self._log_rr[-lag]) for lag in range(1, LAGS + 1))
            self._surprises.append(min(nearest / FULL_SURPRISE, 1.0))
            self._surprise += (self._surprises[-1] - self._surprise) / SURPRISE_BEATS
        self._log_rr.append(log_rr)
        self._unbroken += 1
        if self._random:
            self._random = self._surprise > IRREGULAR
        elif self._unbroken >= RUN and not self._present and sum(self._surprises) > RANDOM * RUN:
            self._random = _is_random(np.array(self._log_rr))


def _is_random(log_rr: Floats) -> bool:
    """The intervals follow no pattern, and are spread evenly: ectopy sorts them into clusters."""
    x = log_rr - log_rr.mean()
    pattern = max(abs(x[lag:] @ x[:-lag]) for lag in range(1, LAGS + 1))
    middle = np.sort(x)[RUN // 10 : -(RUN // 10)]
    return bool(pattern < PATTERNED * (x @ x) and np.diff(middle).max() < GAP * np.ptp(middle))
