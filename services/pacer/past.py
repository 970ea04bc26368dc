"""The beats and discharges that came before the one being described, and what they have taught."""

import math
from bisect import bisect_left, insort
from collections import deque
from itertools import pairwise
from typing import NamedTuple

from services.pacer.shapes import Shapes
from services.pacer.timing import DIRECT_S, INSIDE_S, LONGEST_CYCLE_S, Discharge, Timing

UNANSWERED_S = 0.6  # stands for any longer time from a spike to a QRS
KEPT_S = 40.0  # of beats: longer than spikes are held back
RECENT_S = 10.0


class Place(NamedTuple):
    """Where a discharge falls among the beats."""

    t: float
    beats_before: int
    r_to_pace_s: float
    pace_to_r_s: float

    @property
    def rr_s(self) -> float:
        return self.r_to_pace_s + self.pace_to_r_s


class Past:
    def __init__(self, shapes: Shapes) -> None:
        self.beats: list[float] = []
        self.ventricular: deque[float] = deque(maxlen=8)
        self.discharges: deque[Discharge] = deque(maxlen=32)
        self.timing, self.shapes = Timing(), shapes

    def add_beat(self, t: float, *, ventricular: bool = False) -> None:
        insort(self.beats, t)
        del self.beats[: bisect_left(self.beats, t - KEPT_S)]
        if ventricular:
            self.ventricular.append(t)

    def place(self, t: float) -> Place:
        count = bisect_left(self.beats, t - INSIDE_S)
        r_to_pace = t - self.beats[count - 1] if count else math.inf
        pace_to_r = self.beats[count] - t if count < len(self.beats) else math.inf
        return Place(t, count, min(r_to_pace, LONGEST_CYCLE_S), min(pace_to_r, UNANSWERED_S))

    def beats_since_main(self, place: Place) -> int:
        last = self.timing.mains[-1].t if self.timing.mains else place.t
        return place.beats_before - bisect_left(self.beats, last - INSIDE_S)

    def own_beat_before(self, place: Place) -> float | None:
        """The last beat, unless a spike that may have been ventricular came on it or just before."""
        beat = self.beats[place.beats_before - 1] if place.beats_before else None
        if beat is None or any(
            -INSIDE_S <= beat - one.t < DIRECT_S and not one.atrial for one in self.discharges
        ):
            return None
        return beat

    def missed_lately(self, t: float) -> int:
        """How many recent discharges were plainly early."""
        return sum(t - one.t < RECENT_S and one.interval.early_s >= DIRECT_S for one in self.discharges)

    def spikeless(self, place: Place) -> list[tuple[float, float]]:
        """The recent R-R intervals with no spike in them. The escape interval is no shorter than these."""
        beats = self.beats[bisect_left(self.beats, place.t - RECENT_S) : place.beats_before]
        spikes = [one.t - INSIDE_S for one in self.discharges]
        return [(a, b) for a, b in pairwise(beats) if bisect_left(spikes, a) == bisect_left(spikes, b)]
