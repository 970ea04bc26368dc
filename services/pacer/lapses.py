"""How early a discharge came and how late its QRS, and what its pacemaker could not have known."""

from itertools import pairwise

from services.pacer.past import RECENT_S, Past, Place
from services.pacer.shapes import REMEMBERED
from services.pacer.timing import ANSWER_S, CLOCK_S, DIRECT_S, INSIDE_S, LONGEST_CYCLE_S, SENSED_S

REFRACTORY_S = (0.3, 0.45)  # after an R peak: no spike captures before the first, and any after the second
DEAF_S = 0.3  # a pacemaker feels no QRS that peaks this soon after it fires
MOST_S = 0.3  # earlier or later than this says no more
SUSPECT_S = 0.15  # an earliness that only its other failures show. Under `DIRECT_S`, so it proves no more
LATER_S = 0.03  # than its paced beats: more than fusion moves an R peak
HABIT = 3  # early discharges within `RECENT_S`: too many to put down to T waves that were taken for beats


def was_deaf(past: Past, place: Place) -> bool:
    """The last beat came too soon after the discharge before to be sensed."""
    if not past.timing.due_from_spike(place.t):
        return False
    sensed_sooner_s = max(past.timing.conducted_s - INSIDE_S, 0)  # an atrial lead feels the P wave
    return -INSIDE_S <= past.timing.cycle.s - place.r_to_pace_s <= DEAF_S + sensed_sooner_s


def meets_pvc(past: Past, place: Place) -> bool:
    """An atrial pacemaker cannot feel a premature ventricular beat, which then blocks its P wave."""
    conducted_s, cycle_s = past.timing.conducted_s, past.timing.cycle.s
    near = past.beats[max(place.beats_before - 2, 0) : place.beats_before + 1] if conducted_s else []
    return any(
        beat in past.ventricular
        and beat - before < cycle_s + CLOCK_S
        and -cycle_s < beat - place.t < conducted_s
        for before, beat in pairwise(near)
    )


def early(past: Past, place: Place, *, deaf: bool) -> float:
    timing, (t, count, r_to_pace, pace_to_r) = past.timing, place
    latency, conducted = timing.latency.s or min(pace_to_r, DIRECT_S), timing.conducted_s
    from_spike, missed = timing.due_from_spike(t), past.missed_lately(t)
    if pace_to_r < 0 and any(
        t - one.t < RECENT_S and one.interval.early_s >= DIRECT_S and one.interval.pace_to_r_s >= 0
        for one in past.discharges
    ):
        return MOST_S  # past the R peak, from a pacemaker that has just shown that it misses beats
    after_paced = bool(timing.mains) and timing.mains[-1].captured and past.beats_since_main(place) == 1
    if after_paced and not from_spike and pace_to_r <= latency + INSIDE_S:
        return 0.0  # it has changed its rate
    if timing.latency.settled and conducted and pace_to_r < conducted - INSIDE_S:
        ectopic = pace_to_r > 0 and not missed and past.shapes.is_foreign(t + pace_to_r)
        return 0.0 if ectopic else MOST_S  # or it fell between a P wave and its QRS
    if conducted and missed and _ignores_sinus(past, place):
        return SUSPECT_S
    if deaf or (missed < HABIT and (_follows_t_wave(past, place) or _is_phantom(past, place))):
        return 0.0
    if pace_to_r > ANSWER_S:
        should_capture = r_to_pace > REFRACTORY_S[1]
        return 0.0 if should_capture else (timing.cycle.s or LONGEST_CYCLE_S) - latency - r_to_pace
    older = past.beats[max(count - 6, 0) : max(count - 1, 0)]
    old_clock = from_spike or any(abs(t - beat + conducted - timing.cycle.s) <= SENSED_S for beat in older)
    if old_clock or (missed and timing.cycle.s and past.own_beat_before(place) is not None):
        return timing.cycle.s - latency - r_to_pace
    spikeless = past.spikeless(place)
    if r_to_pace < REFRACTORY_S[0] and not timing.due_from_beat(r_to_pace):
        own_rhythm = bool(spikeless) and spikeless[-1][1] == past.beats[count - 1]
        if own_rhythm or (timing.latency.settled and not conducted):
            return MOST_S
    # A new rate, or a P wave that it follows; unless it has just let longer intervals go by.
    tolerated = min((b - a for a, b in spikeless[-3:]), default=0.0)
    return tolerated - (timing.latency.s or pace_to_r) - r_to_pace


def _ignores_sinus(past: Past, place: Place) -> bool:
    """An atrial discharge that is not in step with the beats around it."""
    timing = past.timing
    soonest_s = timing.conducted_s - CLOCK_S
    if place.pace_to_r_s < soonest_s or meets_pvc(past, place):
        return True
    last_s = timing.mains[-1].interval.pace_to_r_s
    return timing.due_from_spike(place.t) and (past.beats_since_main(place) > 1 or last_s < soonest_s)


def _follows_t_wave(past: Past, place: Place) -> bool:
    """The last beat came too soon to be sensed, or to be one, and the discharge is on time without it."""
    timing, (t, count, _, pace_to_r) = past.timing, place
    if count < 2 or past.beats[count - 1] - past.beats[count - 2] >= REFRACTORY_S[0] or pace_to_r >= DIRECT_S:
        return False
    from_beat = not timing.cycle.s or abs(t - past.beats[count - 2] - timing.cycle.s) <= SENSED_S
    return timing.due_from_spike(t) or (from_beat and not past.missed_lately(t))


def _is_phantom(past: Past, place: Place) -> bool:
    """The last beat was a T wave: earlier cycles looked the same there, and had no beat."""
    if not past.timing.due_from_spike(place.t) or past.beats_since_main(place) != 2:
        return False
    beat, cycle_s = past.beats[place.beats_before - 1], past.timing.cycle.s
    return any(
        all(abs(other - then) > DIRECT_S for other in past.beats) and past.shapes.repeats(beat, then)
        for then in (beat - cycles * cycle_s for cycles in range(1, REMEMBERED + 1))
    )


def late(past: Past, place: Place, *, paired: bool, on_time: bool) -> float:
    timing, pace_to_r = past.timing, place.pace_to_r_s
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


def is_coincidence(past: Past, place: Place) -> bool:
    """A QRS follows about as promptly as a paced one, but its shape shows that it came by itself."""
    timing, (t, _, r_to_pace, pace_to_r) = past.timing, place
    if timing.conducted_s or r_to_pace <= REFRACTORY_S[0] or not 0 <= pace_to_r - SENSED_S < DIRECT_S:
        return False
    failing = bool(timing.mains) and timing.mains[-1].interval.late_s >= MOST_S
    later = failing and pace_to_r - timing.latency.s >= LATER_S
    return (later or past.shapes.starts_late(t)) and past.shapes.is_unpaced(t)
