"""Waves that are counted as beats, but are not plainly the patient's own, nor a ventricular rhythm.

Movement and chest compressions make them, and so could hide an arrest or a slow heart behind a fair rate.
"""

from collections import deque
from itertools import pairwise

from bus.messages import Beat
from bus.settings import AlarmSettings
from services.alarms.annunciator import Cause
from services.alarms.doubt import DOUBT_S
from services.alarms.pulses import STEADY
from services.alarms.rate import LIKE, bpm
from services.alarms.runs import SURE

OWN = -6.0  # log odds of being ventricular: artefact that is labelled `N` seldom gets under this
PACED, OF_LATEST = 2, 8  # a paced beat is believed after so many others: noise can pass for a spike
FEWEST = 2  # one alone cannot put off an alarm past its limit
COMPRESSIONS_BPM = (85, 135)  # a rescuer aims at 100 to 120, and is steady too
COUPLED = 1.08  # the longest over the shortest of the intervals at which one focus fires
IN_TIME = 0.1  # of a cycle


class Strangers:
    def __init__(self, limits: AlarmSettings, start_s: float) -> None:
        self.set_limits(limits)
        self._watched_from = start_s
        self._latest: deque[Beat] = deque(maxlen=OF_LATEST)
        self._own: deque[float] = deque(maxlen=12)  # more than `DOUBT_S` holds of a slow heart
        self._trusted_at = start_s  # the own beat before last: noise can pass for one once
        self._brisk_at = start_s  # the end of the last interval between own beats that was not slow
        self._strange: deque[Beat] = deque(maxlen=40)  # `DOUBT_S` at the fastest rate

    def set_limits(self, limits: AlarmSettings) -> None:
        self._slow_s = 60 / limits.hr_low

    @property
    def about(self) -> bool:
        """Enough have come lately for time alone to bring a cause."""
        return len(self._strange) >= FEWEST

    def on_beat(self, beat: Beat) -> None:
        if self._is_own(beat):
            self._trusted_at = self._own[-1] if self._own else beat.t
            if beat.t - self._trusted_at <= self._slow_s:
                self._brisk_at = beat.t
            self._own.append(beat.t)
            while self._strange and self._strange[0].t < min(
                self._trusted_at, max(self._brisk_at, beat.t - DOUBT_S)
            ):
                self._strange.popleft()
        else:
            self._strange.append(beat)
        self._latest.append(beat)

    def excuse(self, now: float) -> None:
        """Until now the patient's own beats could not have been seen."""
        self._watched_from = now

    def hiding_arrest(self, now: float) -> Cause | None:
        """There has been hardly anything else."""
        since = max(self._trusted_at, self._watched_from)
        if now - since < DOUBT_S:
            return None
        recent = self._recent(now)
        if len(recent) < FEWEST or _is_a_rhythm(recent, now - self._latest[-1].t_emit):
            return None
        return Cause(since, "the beats are not recognised")

    def hiding_slowness(self, now: float) -> Cause | None:
        """The patient's own beats keep a slow time, which those between them do not disturb."""
        since = max(self._brisk_at, self._watched_from)
        if now - since < DOUBT_S:
            return None
        own = [t for t in self._own if t >= max(since, now - DOUBT_S - self._slow_s)]
        if not _keep_time(own):
            return None
        recent = self._recent(now)
        doubtful = sum(not _is_ectopic(beat, recent) for beat in recent)
        return Cause(since, "doubtful beats may hide a slow rate") if doubtful >= FEWEST else None

    def _recent(self, now: float) -> list[Beat]:
        return [beat for beat in self._strange if now - beat.t < DOUBT_S]

    def _is_own(self, beat: Beat) -> bool:
        """By its shape, or by keeping the rhythm of one that is."""
        if beat.label in "VQ":
            return False
        if beat.label == "P":
            plain = sum(one.label == "P" for one in self._latest) >= PACED
        else:
            plain = beat.v_odds is None or beat.v_odds < OWN
        if plain or not self._own:
            return plain
        before = self._latest[-1]
        return before.t == self._own[-1] and _are_alike(beat, before, LIKE)


def _are_alike(one: Beat, other: Beat, ratio: float) -> bool:
    """In the intervals before them."""
    return one.rr_s is not None and other.rr_s is not None and 1 / ratio < one.rr_s / other.rr_s < ratio


def _is_a_rhythm(beats: list[Beat], waited_s: float) -> bool:
    """A ventricular one, or a new bundle branch block."""
    intervals = [beat.rr_s for beat in beats if beat.rr_s][1:]  # the first belongs to the rhythm before
    if len(intervals) < 2 or max(intervals) >= STEADY * min(intervals):
        return False
    if len(intervals) == 2 and waited_s >= STEADY * max(intervals):
        return False  # two can be alike by chance, and these have not gone on
    slowest, fastest = COMPRESSIONS_BPM
    return not slowest <= bpm(intervals) <= fastest


def _keep_time(times: list[float]) -> bool:
    """As a steady heart does, though some of its beats are lost in the artefact."""
    intervals = [t - before for before, t in pairwise(times) if t > before]
    cycles = [interval_s / min(intervals) for interval_s in intervals]
    return len(cycles) >= 2 and all(abs(count - round(count)) < IN_TIME for count in cycles)


def _is_ectopic(beat: Beat, among: list[Beat]) -> bool:
    """Plainly ventricular, or coupled to the beat before as two others are."""
    if beat.v_odds is None:
        return beat.label != "P"
    return beat.v_odds >= SURE or sum(_are_alike(beat, one, COUPLED) for one in among) >= 3
