"""A time to alarm, split into its parts.

The first three are read off the fault-free virtual twin of the run. The bus gets the rest: all that the
alarm took beyond what it takes where messages cost nothing and no process fails.
"""

from dataclasses import dataclass

from bedside.scenario.history import History
from bus.messages import BEAT_LOOKAHEAD_S, Beat, Claim, Rhythm, Timing


@dataclass(frozen=True)
class Parts:
    signal_s: float
    """From the onset to the last beat, or the last sample, that the alarm rests on."""
    detector_s: float
    """The detector's look-ahead past that beat."""
    rule_s: float
    """The wait for the alarm manager's next tick, and any time for which it held the alarm in doubt."""
    bus_s: float


def split(timing: Timing, twin: History) -> Parts | None:
    same = (timing.bed, timing.condition, timing.onset)
    ideal = next((t for t in twin.timings() if (t.bed, t.condition, t.onset) == same), None)
    if timing.elapsed_s is None or ideal is None or ideal.elapsed_s is None:
        return None
    signal_s, detector_s = _evidence(ideal, twin)
    signal_s = min(signal_s, ideal.elapsed_s - detector_s)
    return Parts(
        signal_s, detector_s, ideal.elapsed_s - signal_s - detector_s, timing.elapsed_s - ideal.elapsed_s
    )


def _evidence(timing: Timing, twin: History) -> tuple[float, float]:
    if timing.condition == "asystole":
        return twin.run.settings.alarms.asystole_s, BEAT_LOOKAHEAD_S
    said = [
        m for at, m in twin.entries if m.bed == timing.bed and timing.onset < at <= (timing.raised or 0.0)
    ]
    for message in said:
        if (isinstance(message, Rhythm) and (message.name, message.state) == ("vfib", "present")) or (
            isinstance(message, Claim) and message.condition == timing.condition and message.holds
        ):
            return message.t_emit - timing.onset, 0.0  # its look-ahead is part of the signal that it judges
    beats = [message for message in said if isinstance(message, Beat)]
    return (
        (beats[-1].t - timing.onset, beats[-1].t_emit - beats[-1].t)
        if beats
        else (timing.elapsed_s or 0.0, 0.0)
    )
