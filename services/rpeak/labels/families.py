"""When the beats of each shape come, and from that, which shape is the patient's usual one.

A family earns credit for the time that its beats lead the rhythm, and the one with most credit for its width
is the usual one. An early beat earns little, so bigeminy teaches nothing wrong. What may be a ventricular
tachycardia earns none and wears none away, however long it lasts.
"""

import math
from collections import deque
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

FAMILIES = 10
MEMORY = 16  # beats that a running mean spans
CREDIT_S = 60.0  # credit fades over this long, so a lasting change is learned in a minute or two
TRUSTED_S = 3.0  # of credit: more than a burst of noise earns
LOYALTY = 1.25  # how much better another family must be to become the usual one
EARLY = 0.88  # of the expected R-R interval
FAST_S = 0.6  # 100 a minute
RACING_S = 0.39  # 154 a minute: faster than most sinus tachycardias, and than flutter at 2:1
LONGEST_S = 3.0  # a longer interval says no more
# By `waves.width_s`, a normal QRS is 45 to 80 ms wide, and a blocked or paced one 90 to 130.
NARROW_S, BROAD_S, WIDE_S = 0.07, 0.11, 0.135
WIDER = 1.3  # than the usual beat: more than a moved electrode does


@dataclass(slots=True)
class Family:
    """All but `count` and `credit_s` are running means over its beats."""

    width_s: float = 0.0
    rr_s: float = 0.0
    timing: float = 0.0
    """The log of the R-R interval over the recent median."""
    pause: float = 0.0
    """The log of the next interval over this one."""
    share: float = 0.0
    """Of the recent beats."""
    count: int = 0
    credit_s: float = 0.0

    @property
    def racing(self) -> bool:
        """Wide, very fast and never seen otherwise: no normal beat is needed to tell what it is."""
        return self.rr_s < RACING_S and self.width_s > WIDE_S and self.credit_s < TRUSTED_S


class Context(NamedTuple):
    """What was known of the patient when a beat came."""

    taught: float
    """How many beats the usual family had."""
    rr_s: float
    previous_rr_s: float
    median_rr_s: float
    usual_rr_s: float
    irregularity: float
    """The mean change, as a log ratio, from one interval between usual beats to the next."""
    width_s: float
    usual_width_s: float
    like_usual: float
    like_own: float
    repeats: float
    """1 if the beat before was of the same family."""
    previous_like_usual: float
    own_credit: float
    """As a share of its own and the usual family's."""
    own_share: float
    own_timing: float
    own_pause: float
    usual_share: float
    suspect: float
    """1 if it is fast, and its family quicker or wider than the usual one."""
    racing_untaught: float
    """1 if its family is `racing`, and no usual beat is trusted yet."""
    sharp_misfit: float = 1.0
    """By `waves.sharp_misfit`, to the usual beat."""


class Families:
    def __init__(self) -> None:
        self._all = [Family() for _ in range(FAMILIES)]
        self._intervals: deque[float] = deque(maxlen=8)
        self._previous = self._usual_run = 0
        self._previous_like_usual = 1.0
        self._irregularity = 0.05
        self.usual = 0

    def found(self) -> int:
        """Start a family in place of the least of them."""
        spare = [k for k in range(FAMILIES) if k != self.usual or not self._all[k].count]
        k = min(spare, key=lambda k: self._all[k].share + self._all[k].credit_s / CREDIT_S)
        self._all[k] = Family()
        return k

    def join(self, k: int, width_s: float, rr_s: float | None, like_usual: float, like_own: float) -> Context:
        """Add a beat to family `k`. One with no interval is taken to be on time."""
        own, usual, previous = self._all[k], self._all[self.usual], self._all[self._previous]
        typical = median(self._intervals) if self._intervals else min(rr_s or FAST_S, LONGEST_S)
        rr = min(rr_s or typical, LONGEST_S)
        last = self._intervals[-1] if self._intervals else rr
        change, taught, usual_rr_s = math.log(rr / last), usual.count, usual.rr_s if self._intervals else rr
        previous.pause += (change - previous.pause) / min(previous.count or 1, MEMORY)

        own.count += 1
        gain = 1 / min(own.count, MEMORY)
        own.width_s += (width_s - own.width_s) * gain
        own.timing += (math.log(rr / typical) - own.timing) * gain
        own.rr_s += (rr - own.rr_s) * (gain if self._intervals else 1)
        context = Context(
            taught=taught,
            rr_s=rr,
            previous_rr_s=last,
            median_rr_s=typical,
            usual_rr_s=usual_rr_s,
            irregularity=self._irregularity,
            width_s=own.width_s,
            usual_width_s=usual.width_s,
            like_usual=like_usual,
            like_own=like_own,
            repeats=k == self._previous,
            previous_like_usual=self._previous_like_usual,
            own_credit=own.credit_s / (own.credit_s + usual.credit_s or 1),
            own_share=own.share,
            own_timing=own.timing,
            own_pause=own.pause,
            usual_share=usual.share,
            suspect=self._suspect(own, rr),
            racing_untaught=own.racing and own.count > 2 and usual.credit_s < TRUSTED_S,
        )
        self._usual_run = self._usual_run + 1 if own is usual else 0
        if self._usual_run >= 3:
            self._irregularity += (min(abs(change), 0.3) - self._irregularity) / MEMORY
        if rr_s:
            self._intervals.append(rr)
        self._previous, self._previous_like_usual = k, like_usual
        self._credit(k, 0.0 if context.suspect else rr / 4 if rr < EARLY * max(typical, last) else rr)
        return context

    def _suspect(self, own: Family, rr_s: float) -> bool:
        """Whether a beat may be part of a ventricular tachycardia."""
        usual = self._all[self.usual]
        quickened = own.rr_s < EARLY * usual.rr_s and own.width_s > NARROW_S
        widened = own.width_s > max(WIDER * usual.width_s, BROAD_S)
        fast = min(rr_s, own.rr_s) < FAST_S
        return own.racing or (fast and usual.credit_s >= TRUSTED_S and (quickened or widened))

    def _credit(self, k: int, earned_s: float) -> None:
        own, usual = self._all[k], self._all[self.usual]
        kept = 1 - earned_s / CREDIT_S if own.count > 1 else 1.0  # noise, never twice alike, wears none away
        for family in self._all:
            family.credit_s *= kept
            family.share *= 0.98
        own.share += 0.02
        own.credit_s += earned_s
        if own.count > 1 and own.credit_s * usual.width_s**2 > LOYALTY * usual.credit_s * own.width_s**2:
            self.usual = k
