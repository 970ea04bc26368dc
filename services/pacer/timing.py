"""What a discharge is described by, and what is learned of one pacemaker's timing."""

from collections import deque
from statistics import median_low
from typing import NamedTuple

TOGETHER_S = 0.085  # the longest V-V delay
INSIDE_S = 0.06  # a lead may not feel a QRS until this long after its peak
ANSWER_S = 0.48  # from an atrial spike to the R peak, by the longest P-R
DIRECT_S = 0.175  # a paced QRS peaks sooner than this; one conducted from a paced atrium, later
SHORTEST_CYCLE_S, LONGEST_CYCLE_S = 0.3, 2.1  # 200 to 29 a minute
CLOCK_S = 0.025  # how well a pacemaker keeps time from its own spike
SENSED_S = 0.08  # and from an R peak, which is not quite when it felt the beat


class Interval(NamedTuple):
    """One discharge in its data interval. Times that run out of sight are cut short there."""

    pace_count: int
    """Discharges since the last QRS, through this one and its ventricular partner."""
    rr_s: float
    r_to_pace_s: float
    pace_to_pace_s: float
    """To its partner or from the discharge before, in this interval; zero if it is alone."""
    pace_to_r_s: float
    early_s: float
    """How much sooner it came than a pacemaker that had sensed the last QRS would fire."""
    late_s: float
    """How much later the QRS came than one that it had caused."""
    excused: bool
    """No QRS is owed to it: it is the atrial spike of a pair, say."""

    @property
    def ratio(self) -> float:
        """R-R over pace-to-pace; zero if it is alone."""
        return self.rr_s / self.pace_to_pace_s if self.pace_to_pace_s else 0.0

    @property
    def answered(self) -> bool:
        return self.pace_to_r_s <= ANSWER_S


class Discharge(NamedTuple):
    spikes: tuple[float, ...]
    interval: Interval
    atrial: bool
    """It is from the atrial lead of a dual-chamber pacemaker."""
    on_time: bool
    """It came when the pacemaker's clock was known to be due."""
    captured: bool

    @property
    def t(self) -> float:
        return self.spikes[0]


class Usual:
    """The median of the last few values, and zero until there is one.

    Once three in a row have agreed it is `settled`. A `sticky` one then moves only when three agree again.
    """

    def __init__(self, *, sticky: bool) -> None:
        self._values: deque[float] = deque(maxlen=5)
        self._sticky = sticky
        self.s, self.settled = 0.0, False

    def add(self, value_s: float) -> None:
        self._values.append(value_s)
        last = sorted(list(self._values)[-3:])
        if len(last) == 3 and last[2] - last[0] <= CLOCK_S:
            self.s, self.settled = last[1], True
        elif not (self._sticky and self.settled):
            self.s = median_low(self._values)


class Timing:
    """It learns from the intervals alone, and so is the same under every classifier."""

    def __init__(self) -> None:
        self.cycle = Usual(sticky=False)
        """From one discharge to the next, where no beat has reset the clock."""
        self.latency = Usual(sticky=True)
        """From a discharge to its R peak."""
        self.av = Usual(sticky=True)
        self.mains: deque[Discharge] = deque(maxlen=2)
        """The latest discharges, other than the atrial ones of a dual-chamber pacemaker."""

    @property
    def conducted_s(self) -> float:
        """The latency of a pacemaker that paces the atrium only, and otherwise zero."""
        return self.latency.s if self.latency.s >= DIRECT_S and not self.av.s else 0.0

    def due_from_spike(self, t: float) -> bool:
        return bool(self.mains) and abs(t - self.mains[-1].t - self.cycle.s) <= CLOCK_S

    def due_from_beat(self, r_to_pace_s: float) -> bool:
        return bool(self.cycle.s) and -self.latency.s - SENSED_S <= r_to_pace_s - self.cycle.s <= SENSED_S

    def learn(self, new: Discharge, beats_since_last: int) -> None:
        if new.captured and new.interval.pace_to_r_s > CLOCK_S:
            self.latency.add(new.interval.pace_to_r_s)
        if self.mains and self._is_cycle(new, beats_since_last):
            self.cycle.add(new.t - self.mains[-1].t)
        self.mains.append(new)

    def _is_cycle(self, new: Discharge, beats_since_last: int) -> bool:
        """Either no beat can have reset the clock, or it kept time while the beats did not."""
        first, last = self.mains[0], self.mains[-1]
        gap_s = new.t - last.t
        steady = abs(gap_s - (last.t - first.t)) <= CLOCK_S / 2
        drifted = abs(new.interval.r_to_pace_s - last.interval.r_to_pace_s) > 2 * CLOCK_S
        unbroken = beats_since_last == last.captured and new.interval.early_s < DIRECT_S
        return SHORTEST_CYCLE_S <= gap_s <= LONGEST_CYCLE_S and (unbroken or (steady and drifted))
