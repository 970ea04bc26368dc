"""Whether pulses are a heart's own, by evidence that builds up from one to the next."""

import math
from collections import deque

from services.rpeak.pulse.shape import Shape

RECENT = 4  # pulses to compare with: enough to hold two of each kind in bigeminy

# What no pulse does, however regular.
CRESTED = 0.4  # even a damped pulse has slowed this much when a ventilator's swing is still rising
UNREST = 0.6  # leaves room for a dicrotic wave and the baseline's drift
FUZZ = 0.8  # white noise gives about 4
FALL = 0.85  # blood runs off more slowly than it is ejected; a tremor falls as fast as it rises
REST = 0.57  # a wave that falls that fast must be narrow: a sine is low for half the time
SINKING = -0.3  # and must fall at once, where a ventilator's square wave stays up
FADED = 0.15  # of the last clean slope: what is left after an arrest must prove itself like noise

# Log odds of pulse against band-limited noise, by the logarithm of each measure: a logistic
# regression, rounded, on the odd-numbered records of the 2015 PhysioNet Challenge.
BY_UNLIKENESS, BY_FALL, BY_BRISKNESS, BY_UNSTEADINESS, BIAS = -1.5, -1.7, 2.3, -0.6, -10.0
SIZE_WEIGHT = 0.1  # a pulse of twice the size is as unlike as a correlation of 0.95

# The odds are summed. From the start the fourth pulse is clean, and after noise about the sixth.
BEST, WORST = 2.0, -4.0  # for one pulse
OWN = 1.0  # what a pulse needs of its own; after one that was against, it needs `BEST`
ENOUGH, MOST, LEAST = 5.0, 9.0, -5.0  # for the sum


class Trust:
    def __init__(self, heights: tuple[float, float]) -> None:
        self._heights = heights
        self._recent: deque[Shape] = deque(maxlen=RECENT)
        self._credit = 0.0
        self._clean_slope = 0.0
        self._doubted = False

    def restart(self) -> None:
        """The channel is idle: what comes next owes nothing to what went before."""
        self._recent.clear()
        self._credit = 0.0

    def has_faded(self, slope: float) -> bool:
        return slope < FADED * self._clean_slope

    def judge(self, shape: Shape) -> bool:
        """Whether this next pulse is clean."""
        if self.has_faded(shape.slope):
            self._credit, self._clean_slope = LEAST, 0.0
        elif all(other.slope < FADED * shape.slope for other in self._recent):
            self.restart()
        odds = 0.0
        if self._recent:
            odds = min(max(self._odds(shape), WORST), BEST) if self._is_possible(shape) else WORST
        self._credit = min(max(self._credit + odds, LEAST), MOST)
        self._recent.append(shape)
        clean = odds >= (BEST if self._doubted else OWN) and self._credit >= ENOUGH
        self._doubted = odds < 0
        if clean:
            self._clean_slope = shape.slope
        return clean

    def _is_possible(self, shape: Shape) -> bool:
        low, high = self._heights
        return (
            low <= shape.height <= high
            and shape.turn < CRESTED
            and shape.unrest < UNREST
            and shape.fuzz < FUZZ
            and (shape.fall < FALL or (shape.rest > REST and shape.turn < SINKING))
        )

    def _odds(self, shape: Shape) -> float:
        """Each measure is bounded, so that none can outweigh the rest."""
        distances = sorted(
            1 - float(shape.outline @ other.outline) + SIZE_WEIGHT * math.log(shape.slope / other.slope) ** 2
            for other in self._recent
        )
        unlikeness = distances[:2][-1]  # noise often matches one of them by chance, and seldom two
        unsteadiness = abs(math.log(shape.since_s / self._recent[-1].since_s))
        return (
            BIAS
            + BY_UNLIKENESS * math.log(unlikeness + 0.005)
            + BY_FALL * math.log(max(shape.fall, 0.3))
            + BY_BRISKNESS * math.log(min(shape.slope / shape.height, 15))
            + BY_UNSTEADINESS * math.log(min(unsteadiness, 0.5) + 0.03)
        )
