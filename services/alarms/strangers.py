"""Waves that are counted as beats, but are not the patient's own, nor a steady ventricular rhythm.

Movement and chest compressions make them, and so could hide an arrest behind an ordinary rate.
"""

from collections import deque

from bus.messages import Beat
from services.alarms.annunciator import Cause
from services.alarms.doubt import DOUBT_S
from services.alarms.pulses import STEADY
from services.alarms.rate import bpm

STRANGE = ("V", "Q")
FEWEST = 3  # with fewer in `DOUBT_S`, asystole is never far off
COMPRESSIONS_BPM = (85, 135)  # a rescuer aims at 100 to 120, and is steady too


class Strangers:
    def __init__(self, start_s: float) -> None:
        self._watched_from = start_s
        self._known: deque[float] = deque(maxlen=2)  # noise can pass for a normal beat once
        self._strange: deque[Beat] = deque(maxlen=40)  # `DOUBT_S` at the fastest rate

    @property
    def about(self) -> bool:
        """Enough have come lately for time alone to bring a cause."""
        return len(self._strange) >= FEWEST

    def on_beat(self, beat: Beat) -> None:
        if beat.label in STRANGE:
            self._strange.append(beat)
            return
        self._known.append(beat.t)
        while self._strange and self._strange[0].t < self._known[0]:
            self._strange.popleft()

    def on_blind(self, now: float) -> None:
        self._watched_from = now

    def cause(self, now: float) -> Cause | None:
        since = max(self._known[0], self._watched_from) if self._known else self._watched_from
        if not self.about or now - since < DOUBT_S:
            return None
        # The first one's interval belongs to the rhythm before.
        intervals = [beat.rr_s for beat in self._strange if now - beat.t < DOUBT_S and beat.rr_s][1:]
        if len(intervals) < FEWEST - 1:
            return None
        slowest, fastest = COMPRESSIONS_BPM
        if max(intervals) < STEADY * min(intervals) and not slowest <= bpm(intervals) <= fastest:
            return None  # a ventricular rhythm, or a new bundle branch block
        return Cause(since, "the beats are not recognised")
