"""The features of each discharge, after chapter 4.3 of Malinowski's thesis (see `classifiers`).

The thesis describes a *data interval*, from one QRS to the next. These departures mend its known faults:

- Each discharge is described on its own, `WAIT_S` after it, whether or not the next QRS has come.
- Spikes within `TOGETHER_S` are one discharge, so biventricular pacing does not raise the pace count.
- A spike up to `INSIDE_S` after an R peak belongs to that QRS, and not to the interval after it.
- The atrial spike of a pair is known by its partner, at any A-V delay.
- `early_s` and `late_s` measure against this pacemaker's own timing, and so hold at any rate.
- A QRS on time is not taken for capture if its shape shows that the heart made it (see `shapes`).
"""

import math
from collections import deque
from itertools import pairwise

from services.pacer import lapses
from services.pacer.lapses import MOST_S, REFRACTORY_S
from services.pacer.past import RECENT_S, Past, Place
from services.pacer.responses import Responses
from services.pacer.shapes import STEP_S, Shapes
from services.pacer.timing import CLOCK_S, DIRECT_S, INSIDE_S, SENSED_S, TOGETHER_S, Discharge, Interval

WAIT_S = 0.95  # `ANSWER_S`, and the time that it takes to report a beat
LONGEST_AV_S = 0.37
ONSET_S = 0.1  # a wide QRS starts this long before its peak


class Timeline:
    """Beats and spikes in; each discharge out, once. With no `responses`, only their times count."""

    def __init__(self, responses: Responses | None = None) -> None:
        self.past = Past(responses.shapes if responses else Shapes(1 / STEP_S, leads=1))
        self._responses = responses
        self._waiting: deque[list[float]] = deque()

    def add_spike(self, t: float) -> None:
        self.past.shapes.add_spike(t)
        if self._waiting and t - self._waiting[-1][0] <= TOGETHER_S:
            self._waiting[-1].append(t)
        else:
            self._waiting.append([t])

    def next_due(self, now: float) -> Discharge | None:
        if not self._waiting or self._waiting[0][0] + WAIT_S > now:
            return None
        spikes = tuple(self._waiting.popleft())
        place = self.past.place(spikes[0])
        av_s = self._av_delay(place)
        if av_s:
            self.past.timing.av.add(av_s)
        elif (beat := self._overlooked_beat(place, spikes[-1])) is not None:
            self.past.add_beat(beat)
            place = self.past.place(place.t)
        if (own := self.past.own_beat_before(place)) is not None and own not in self.past.ventricular:
            self.past.shapes.learn_own(own)
        discharge = self._describe(spikes, place, av_s)
        direct = discharge.captured and CLOCK_S < place.pace_to_r_s < DIRECT_S
        if direct and not self.past.shapes.is_own(place.t + place.pace_to_r_s):
            self.past.shapes.learn_paced(place.t)
        if not discharge.atrial:
            self.past.timing.learn(discharge, self.past.beats_since_main(place))
        self.past.discharges.append(discharge)
        return discharge

    def _overlooked_beat(self, place: Place, last_spike: float) -> float | None:
        """When the ECG shows a QRS under this discharge, or after it, that was not reported."""
        refractory = place.r_to_pace_s < REFRACTORY_S[0]
        if not self._responses or (refractory and not self.past.shapes.is_paced(place.t)):
            return None
        if place.pace_to_r_s < DIRECT_S:
            self._responses.captured(last_spike)
            return None
        if place.r_to_pace_s > REFRACTORY_S[1] and self._responses.under_way(place.t):
            return place.t
        next_spike = self._waiting[0][0] if self._waiting else math.inf
        evoked = self._responses.evoked(last_spike, min(place.t + place.pace_to_r_s - ONSET_S, next_spike))
        return place.t + (self.past.timing.latency.s or ONSET_S) if evoked else None

    def _describe(self, spikes: tuple[float, ...], place: Place, av_s: float) -> Discharge:
        timing, (t, _, r_to_pace, pace_to_r) = self.past.timing, place
        earlier = [one.t for one in self.past.discharges if one.t - INSIDE_S > t - r_to_pace]
        pace_to_pace = av_s or (t - earlier[-1] if earlier else 0.0)
        atrial = bool(av_s) or self._lone_atrial(place)
        paired = self._is_partner(t)
        on_time = timing.due_from_spike(t) or timing.due_from_beat(r_to_pace)
        deaf = lapses.was_deaf(self.past, place)
        refractory = r_to_pace < REFRACTORY_S[0] and pace_to_r > DIRECT_S and not timing.conducted_s
        blocked = lapses.meets_pvc(self.past, place) and not self.past.missed_lately(t)
        excused = atrial or (deaf and refractory) or blocked
        early = 0.0 if excused else lapses.early(self.past, place, deaf=deaf)
        unready = early >= SENSED_S and r_to_pace <= REFRACTORY_S[1]  # it could not have captured
        late = 0.0 if excused or unready else lapses.late(self.past, place, paired=paired, on_time=on_time)
        coincidence = not excused and early < SENSED_S and lapses.is_coincidence(self.past, place)
        early, late = (min(max(value, 0.0), MOST_S) for value in (early, MOST_S if coincidence else late))
        count = len(earlier) + 1 + bool(av_s)
        interval = Interval(count, place.rr_s, r_to_pace, pace_to_pace, pace_to_r, early, late, excused)
        outrun = timing.conducted_s and timing.due_from_spike(t) and place.rr_s < timing.cycle.s - INSIDE_S
        own = timing.conducted_s and timing.latency.settled and self.past.shapes.is_own(t + pace_to_r)
        prompt = (pace_to_r < DIRECT_S and not (outrun or own or coincidence)) or max(early, late) < SENSED_S
        return Discharge(spikes, interval, atrial, on_time, not excused and interval.answered and prompt)

    def _is_partner(self, t: float) -> bool:
        last = self.past.discharges[-1] if self.past.discharges else None
        return bool(last and last.atrial and abs(t - last.t - last.interval.pace_to_pace_s) < CLOCK_S)

    def _av_delay(self, place: Place) -> float:
        """To the ventricular discharge, if this is the atrial one of a pair; and otherwise zero."""
        gaps = [b - a for a, b in pairwise([place.t, *(spikes[0] for spikes in self._waiting)])]
        if not gaps or gaps[0] > LONGEST_AV_S or self._is_partner(place.t):
            return 0.0
        if abs(gaps[0] - self.past.timing.av.s) <= CLOCK_S and self.past.timing.av.settled:
            own_beat = abs(place.pace_to_r_s - self.past.timing.latency.s) <= CLOCK_S < gaps[0] - DIRECT_S
            return 0.0 if own_beat else gaps[0]
        if len(gaps) > 1 and abs(gaps[1] - self.past.timing.av.s) <= CLOCK_S and self.past.timing.av.settled:
            return 0.0
        if place.pace_to_r_s < min(gaps[0] - INSIDE_S, DIRECT_S) or place.pace_to_r_s < gaps[0] - DIRECT_S:
            return 0.0
        closer_pair = len(gaps) > 1 and gaps[1] < gaps[0] - CLOCK_S and place.pace_to_r_s > gaps[0] + DIRECT_S
        return 0.0 if closer_pair else gaps[0]

    def _lone_atrial(self, place: Place) -> bool:
        """It comes when the atrial spike of a pair was due, and the ventricular one does not follow."""
        av_s, cycle_s = self.past.timing.av.s, self.past.timing.cycle.s
        since = place.t - next((one.t for one in reversed(self.past.discharges) if one.atrial), -math.inf)
        recent = av_s + CLOCK_S < since <= RECENT_S
        if not recent or cycle_s < av_s + DIRECT_S or self.past.timing.due_from_spike(place.t):
            return False
        return abs(since - cycle_s) <= CLOCK_S or abs(place.r_to_pace_s + av_s - cycle_s) <= INSIDE_S
