"""From single failures to the three alarm conditions."""

import math
from bisect import bisect_right
from collections import deque
from typing import Literal

from bus.messages import Claim
from services.pacer.intervals import WAIT_S
from services.pacer.parameters import Finding
from services.pacer.past import Past
from services.pacer.sight import Sight
from services.pacer.timing import CLOCK_S, DIRECT_S, INSIDE_S, Discharge

Name = Literal["pacer_non_capture", "pacer_non_sense", "pacer_not_pacing"]

ENOUGH = 1.0  # of evidence, within `WINDOW_S`
WINDOW_S = 30.0
PROOF, SIGN, HINT = 1.0, 0.5, 0.25  # what one failure is worth
NO_QRS_S = 0.3  # the usual definition of non-capture: a QRS that is late by less is only a hint
KNOWN = 3  # captures, after which this is a paced patient whose QRS the monitor can see
PAUSE = 1.75  # cycles with neither spike nor QRS: the usual definition
SHORTEST_PAUSE_S = 1.3  # a pacemaker that follows fast P waves may drop to a lower rate of 50 at any time
HOLD_GAPS = 5  # a condition ends after this many of its mean gaps with no failure,
FIRST_GAP_S = 6.0  # counting one of this length before the first,
HOLD_S = (10.0, 60.0)  # and within these bounds
REPEAT_S = 1.0


class Condition:
    """Holds from enough evidence until the failures have stayed away for longer than they used to."""

    def __init__(self, name: Name) -> None:
        self._name = name
        self._failures: deque[tuple[float, float]] = deque(maxlen=16)
        self._onset: float | None = None
        self._until = self._said_at = -math.inf

    def fail(self, t: float, worth: float) -> None:
        self._failures.append((t, worth))
        recent = [failure for failure in self._failures if t - failure[0] <= WINDOW_S]
        if self._onset is None and sum(worth for _, worth in recent) >= ENOUGH:
            self._onset, self._said_at = recent[0][0], -math.inf
        times = [at for at, _ in self._failures if t - at <= HOLD_S[1]]
        gap_s = (t - times[0] + FIRST_GAP_S) / len(times)
        self._until = t + min(max(HOLD_GAPS * gap_s, HOLD_S[0]), HOLD_S[1])

    def claim(self, bed: str, now: float) -> Claim | None:
        onset = self._onset
        if onset is None:
            return None
        if now > self._until + WAIT_S:
            self._onset = None
            return Claim(bed=bed, t=now, t_emit=now, condition=self._name, holds=False)
        if now - self._said_at < REPEAT_S:
            return None
        self._said_at = now
        return Claim(bed=bed, t=onset, t_emit=now, condition=self._name, holds=True)


class Claims:
    def __init__(self, bed: str, past: Past, sight: Sight) -> None:
        self._bed, self._past, self._sight = bed, past, sight
        self._non_capture = Condition("pacer_non_capture")
        self._non_sense = Condition("pacer_non_sense")
        self._not_pacing = Condition("pacer_not_pacing")
        self._captures = 0
        self._escape_s = 0.0  # stands in for the cycle where paced beats only come singly
        self._active_at = -math.inf  # the last ventricular event: a discharge, or a beat that none caused
        self._heard_to = -math.inf  # beats up to here are accounted for
        self._paused = False

    def hear(self, discharge: Discharge, finding: Finding) -> None:
        t, interval = discharge.t, discharge.interval
        if discharge.atrial:
            return
        self._watch(t - INSIDE_S)
        self._event(t)
        if discharge.captured:
            self._heard_to = t + interval.pace_to_r_s + 1e-6
        if finding == "normal":
            self._captures += discharge.captured
            self._escape_s = interval.rr_s if discharge.captured else self._escape_s
            return
        mistimed = self._sight.learning(t) and (finding == "non_sense" or interval.answered)
        doubtful = mistimed or self._sight.doubtful(t - INSIDE_S, t + NO_QRS_S)
        if finding == "non_sense":
            # One that captures may have come on time, after noise that was taken for a beat.
            if not doubtful:
                self._non_sense.fail(t, HINT if interval.pace_to_r_s < DIRECT_S else SIGN)
        elif doubtful or interval.pace_to_r_s <= NO_QRS_S:
            if discharge.on_time:
                self._non_capture.fail(t, HINT)
        else:
            proven = discharge.on_time and self._captures >= KNOWN and not interval.answered
            self._non_capture.fail(t, PROOF if proven else SIGN)

    def at(self, now: float) -> list[Claim]:
        """Every discharge that is due by `now` has been heard."""
        self._watch(now - WAIT_S - INSIDE_S)
        conditions = (self._non_capture, self._non_sense, self._not_pacing)
        return [claim for condition in conditions if (claim := condition.claim(self._bed, now))]

    def _watch(self, through: float) -> None:
        beats = self._past.beats
        for beat in beats[bisect_right(beats, self._heard_to) : bisect_right(beats, through)]:
            self._event(beat)
        self._heard_to = max(self._heard_to, through)
        self._check(through, ended=False)

    def _event(self, t: float) -> None:
        self._check(t, ended=True)
        self._active_at, self._paused = max(t, self._active_at), False

    def _check(self, t: float, *, ended: bool) -> None:
        """Whether the quiet up to `t` is too long. One that is exactly a cycle too long always is."""
        cycle_s, quiet_s = self._past.timing.cycle.s or self._escape_s, t - self._active_at
        skipped = ended and abs(quiet_s - 2 * cycle_s) <= CLOCK_S / 2
        if self._captures < KNOWN or not (skipped or quiet_s > max(PAUSE * cycle_s, SHORTEST_PAUSE_S)):
            return
        if self._sight.doubtful(self._active_at, t) or self._sight.fibrillation.touch(self._active_at, t):
            self._active_at = t
        else:
            self._not_pacing.fail(t if self._paused else self._active_at + cycle_s, PROOF)
            self._paused = True
