"""A time to alarm in its parts, as far as a screen can tell them from what it has heard."""

from typing import NamedTuple

from bus.messages import BEAT_LOOKAHEAD_S, Timing
from bus.settings import AlarmSettings
from dashboard.tape import Tape

_JUDGED_ON_SAMPLES = ("vfib", "pacer_non_capture", "pacer_not_pacing")  # their look-ahead is in the signal


class Parts(NamedTuple):
    """In seconds. They add up to the time to alarm."""

    signal: float
    """From the onset to the last beat, or the last sample, that the alarm rests on."""
    detector: float
    """Its look-ahead past that."""
    rule: float
    """From there until the alarm manager raised it."""
    bus: float
    """From there until the referee heard of it."""


def split(timing: Timing, limits: AlarmSettings | None, tape: Tape) -> Parts | None:
    """None for an alarm that has not come, or whose beats or limits this screen did not see."""
    if timing.raised is None or timing.elapsed_s is None or limits is None:
        return None
    monitor_s = min(timing.raised - timing.onset, timing.elapsed_s)
    if timing.condition == "asystole":
        signal_s, detector_s = limits.asystole_s, BEAT_LOOKAHEAD_S
    elif timing.condition in _JUDGED_ON_SAMPLES:
        signal_s, detector_s = monitor_s, 0.0
    elif beat := tape.last_beat(timing.raised):
        signal_s, detector_s = max(beat.t - timing.onset, 0.0), max(beat.t_emit - beat.t, 0.0)
    else:
        return None
    signal_s = min(signal_s, monitor_s)
    detector_s = min(detector_s, monitor_s - signal_s)
    return Parts(signal_s, detector_s, monitor_s - signal_s - detector_s, timing.elapsed_s - monitor_s)
