"""The features of each discharge, after chapter 4.3 of Malinowski's thesis (see `classifiers`).

The thesis describes a *data interval*, from one QRS to the next. These departures mend its known faults:

- Each discharge is described on its own, `WAIT_S` after it, whether or not the next QRS has come.
- Spikes within `TOGETHER_S` are one discharge, so biventricular pacing does not raise the pace count.
- A spike up to `INSIDE_S` after an R peak belongs to that QRS, and not to the interval after it.
- The atrial spike of a pair is known by its partner, at any A-V delay.
- `early_s` and `late_s` measure against this pacemaker's own timing, and so hold at any rate.
"""

import math
from bisect import bisect_left, insort
from collections import deque
from itertools import pairwise
from typing import NamedTuple

from services.pacer.responses import Responses
from services.pacer.timing import (
    ANSWER_S,
    CLOCK_S,
    DIRECT_S,
    INSIDE_S,
    LONGEST_CYCLE_S,
    SENSED_S,
    TOGETHER_S,
    Discharge,
    Interval,
    Timing,
)

WAIT_S = 0.95  # `ANSWER_S`, and the time that it takes to report a beat
LONGEST_AV_S = 0.37
UNANSWERED_S = 0.6  # stands for any longer time from a spike to a QRS
ONSET_S = 0.1  # a wide QRS starts this long before its peak
REFRACTORY_S = (0.3, 0.45)  # after an R peak: no spike captures before the first, and any after the second
DEAF_S = 0.25  # a pacemaker senses nothing for about this long after it fires
MOST_S = 0.3  # earlier or later than this says no more
KEPT_S = 40.0  # of beats: longer than spikes are held back
RECENT_S = 10.0


class _Place(NamedTuple):
    """Where a discharge falls among the beats."""

    t: float
    beats_before: int
    r_to_pace_s: float
    pace_to_r_s: float

    @property
    def rr_s(self) -> float:
        return self.r_to_pace_s + self.pace_to_r_s


class Timeline:
    """Beats and spikes in; each discharge out, once. With no `responses`, only reported beats count."""

    def __init__(self, responses: Responses | None = None) -> None:
        self.beats: list[float] = []
        self.timing = Timing()
        self._responses = responses
        self._ventricular: deque[float] = deque(maxlen=8)
        self._waiting: deque[list[float]] = deque()
        self._past: deque[Discharge] = deque(maxlen=32)

    def add_beat(self, t: float, *, ventricular: bool = False) -> None:
        insort(self.beats, t)
        del self.beats[: bisect_left(self.beats, t - KEPT_S)]
        if ventricular:
            self._ventricular.append(t)

    def add_spike(self, t: float) -> None:
        if self._waiting and t - self._waiting[-1][0] <= TOGETHER_S:
            self._waiting[-1].append(t)
        else:
            self._waiting.append([t])

    def next_due(self, now: float) -> Discharge | None:
        if not self._waiting or self._waiting[0][0] + WAIT_S > now:
            return None
        spikes = tuple(self._waiting.popleft())
        place = self._place(spikes[0])
        av_s = self._av_delay(place)
        if av_s:
            self.timing.av.add(av_s)
        elif (beat := self._overlooked_beat(place, spikes[-1])) is not None:
            self.add_beat(beat)
            place = self._place(place.t)
        discharge = self._describe(spikes, place, av_s)
        if not discharge.atrial:
            self.timing.learn(discharge, self._beats_since_main(place))
        self._past.append(discharge)
        return discharge

    def _place(self, t: float) -> _Place:
        count = bisect_left(self.beats, t - INSIDE_S)
        r_to_pace = t - self.beats[count - 1] if count else math.inf
        pace_to_r = self.beats[count] - t if count < len(self.beats) else math.inf
        return _Place(t, count, min(r_to_pace, LONGEST_CYCLE_S), min(pace_to_r, UNANSWERED_S))

    def _beats_since_main(self, place: _Place) -> int:
        last = self.timing.mains[-1].t if self.timing.mains else place.t
        return place.beats_before - bisect_left(self.beats, last - INSIDE_S)

    def _overlooked_beat(self, place: _Place, last_spike: float) -> float | None:
        """When the ECG shows a QRS under this discharge, or after it, that was not reported."""
        if not self._responses or place.r_to_pace_s < REFRACTORY_S[0]:
            return None
        if place.pace_to_r_s < DIRECT_S:
            self._responses.captured(last_spike)
            return None
        if place.r_to_pace_s > REFRACTORY_S[1] and self._responses.under_way(place.t):
            return place.t
        next_spike = self._waiting[0][0] if self._waiting else math.inf
        evoked = self._responses.evoked(last_spike, min(place.t + place.pace_to_r_s - ONSET_S, next_spike))
        return place.t + (self.timing.latency.s or ONSET_S) if evoked else None

    def _describe(self, spikes: tuple[float, ...], place: _Place, av_s: float) -> Discharge:
        timing, (t, _, r_to_pace, pace_to_r) = self.timing, place
        earlier = [one.t for one in self._past if one.t - INSIDE_S > t - r_to_pace]
        pace_to_pace = av_s or (t - earlier[-1] if earlier else 0.0)
        atrial = bool(av_s) or self._lone_atrial(place)
        paired = self._is_partner(t)
        on_time = timing.due_from_spike(t) or timing.due_from_beat(r_to_pace)
        deaf = self._was_deaf(place)
        refractory = r_to_pace < REFRACTORY_S[0] and pace_to_r > DIRECT_S and not timing.conducted_s
        excused = atrial or (deaf and refractory) or self._meets_pvc(place)
        early = 0.0 if excused else self._early(place, deaf=deaf)
        unready = early >= SENSED_S and r_to_pace <= REFRACTORY_S[1]  # it could not have captured
        late = 0.0 if excused or unready else self._late(place, paired=paired, on_time=on_time)
        early, late = (min(max(value, 0.0), MOST_S) for value in (early, late))
        count = len(earlier) + 1 + bool(av_s)
        interval = Interval(count, place.rr_s, r_to_pace, pace_to_pace, pace_to_r, early, late, excused)
        outrun = timing.conducted_s and timing.due_from_spike(t) and place.rr_s < timing.cycle.s - INSIDE_S
        prompt = (pace_to_r < DIRECT_S and not outrun) or max(early, late) < SENSED_S
        return Discharge(spikes, interval, atrial, on_time, not excused and interval.answered and prompt)

    # Which chamber

    def _is_partner(self, t: float) -> bool:
        last = self._past[-1] if self._past else None
        return bool(last and last.atrial and abs(t - last.t - last.interval.pace_to_pace_s) < CLOCK_S)

    def _av_delay(self, place: _Place) -> float:
        """To the ventricular discharge, if this is the atrial one of a pair; and otherwise zero."""
        gaps = [b - a for a, b in pairwise([place.t, *(spikes[0] for spikes in self._waiting)])]
        if not gaps or gaps[0] > LONGEST_AV_S or self._is_partner(place.t):
            return 0.0
        if abs(gaps[0] - self.timing.av.s) <= CLOCK_S and self.timing.av.settled:
            own_beat = abs(place.pace_to_r_s - self.timing.latency.s) <= CLOCK_S < gaps[0] - DIRECT_S
            return 0.0 if own_beat else gaps[0]
        if len(gaps) > 1 and abs(gaps[1] - self.timing.av.s) <= CLOCK_S and self.timing.av.settled:
            return 0.0
        if place.pace_to_r_s < min(gaps[0] - INSIDE_S, DIRECT_S) or place.pace_to_r_s < gaps[0] - DIRECT_S:
            return 0.0
        closer_pair = len(gaps) > 1 and gaps[1] < gaps[0] - CLOCK_S and place.pace_to_r_s > gaps[0] + DIRECT_S
        return 0.0 if closer_pair else gaps[0]

    def _lone_atrial(self, place: _Place) -> bool:
        """It comes when the atrial spike of a pair was due, and the ventricular one does not follow."""
        av_s, cycle_s = self.timing.av.s, self.timing.cycle.s
        since = place.t - next((one.t for one in reversed(self._past) if one.atrial), -math.inf)
        if not (cycle_s and av_s + CLOCK_S < since <= RECENT_S) or self.timing.due_from_spike(place.t):
            return False
        return abs(since - cycle_s) <= CLOCK_S or abs(place.r_to_pace_s + av_s - cycle_s) <= INSIDE_S

    # What the pacemaker could not have known

    def _was_deaf(self, place: _Place) -> bool:
        """The last beat came too soon after the discharge before to be sensed."""
        if not self.timing.due_from_spike(place.t):
            return False
        sensed_sooner_s = max(self.timing.conducted_s - INSIDE_S, 0)  # an atrial lead feels the P wave
        return -INSIDE_S <= self.timing.cycle.s - place.r_to_pace_s <= DEAF_S + sensed_sooner_s

    def _meets_pvc(self, place: _Place) -> bool:
        """An atrial pacemaker cannot feel a premature ventricular beat, which then blocks its P wave."""
        conducted_s, cycle_s = self.timing.conducted_s, self.timing.cycle.s
        near = self.beats[max(place.beats_before - 2, 0) : place.beats_before + 1] if conducted_s else []
        return any(
            beat in self._ventricular
            and beat - before < cycle_s + CLOCK_S
            and -cycle_s < beat - place.t < conducted_s
            for before, beat in pairwise(near)
        )

    # Against its own timing

    def _early(self, place: _Place, *, deaf: bool) -> float:
        timing, (t, count, r_to_pace, pace_to_r) = self.timing, place
        latency, conducted = timing.latency.s or min(pace_to_r, DIRECT_S), timing.conducted_s
        from_spike = timing.due_from_spike(t)
        if pace_to_r < 0 and any(
            t - one.t < RECENT_S and one.interval.early_s >= DIRECT_S and one.interval.pace_to_r_s >= 0
            for one in self._past
        ):
            return MOST_S  # past the R peak, from a pacemaker that has just shown that it misses beats
        after_paced = bool(timing.mains) and timing.mains[-1].captured and self._beats_since_main(place) == 1
        if after_paced and not from_spike and pace_to_r <= latency + INSIDE_S:
            return 0.0  # it has changed its rate
        if timing.latency.settled and conducted and pace_to_r < conducted - INSIDE_S:
            return MOST_S  # it fell between a P wave and its QRS
        t_wave = count > 1 and self.beats[count - 1] - self.beats[count - 2] < REFRACTORY_S[0]
        if deaf or (t_wave and from_spike and pace_to_r < DIRECT_S):
            return 0.0
        if pace_to_r > ANSWER_S:
            should_capture = r_to_pace > REFRACTORY_S[1]
            return 0.0 if should_capture else (timing.cycle.s or LONGEST_CYCLE_S) - latency - r_to_pace
        older = self.beats[max(count - 6, 0) : max(count - 1, 0)]
        if from_spike or any(abs(t - beat + conducted - timing.cycle.s) <= SENSED_S for beat in older):
            return timing.cycle.s - latency - r_to_pace
        spikeless = self._spikeless(place)
        if r_to_pace < REFRACTORY_S[0] and not timing.due_from_beat(r_to_pace):
            own_rhythm = bool(spikeless) and spikeless[-1][1] == self.beats[count - 1]
            if own_rhythm or (timing.latency.settled and not conducted):
                return MOST_S
        # A new rate, or a P wave that it follows; unless it has just let longer intervals go by.
        tolerated = min((b - a for a, b in spikeless[-3:]), default=0.0)
        return tolerated - (timing.latency.s or pace_to_r) - r_to_pace

    def _spikeless(self, place: _Place) -> list[tuple[float, float]]:
        """The recent R-R intervals with no spike in them. The escape interval is no shorter than these."""
        beats = self.beats[bisect_left(self.beats, place.t - RECENT_S) : place.beats_before]
        spikes = [one.t - INSIDE_S for one in self._past]
        return [(a, b) for a, b in pairwise(beats) if bisect_left(spikes, a) == bisect_left(spikes, b)]

    def _late(self, place: _Place, *, paired: bool, on_time: bool) -> float:
        timing, pace_to_r = self.timing, place.pace_to_r_s
        if pace_to_r > ANSWER_S:
            return MOST_S
        if pace_to_r < DIRECT_S:
            return 0.0
        if paired:
            return pace_to_r - (timing.latency.s if timing.latency.settled else DIRECT_S)
        if not timing.latency.settled or (timing.av.s and not on_time):
            return 0.0
        # Where the QRS is on time it is the spike that has moved: to the atrium, say.
        return min(pace_to_r - timing.latency.s, place.rr_s - timing.cycle.s)
