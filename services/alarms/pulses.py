"""What the pleth and the arterial pressure say of the heart: its rate, and whether the ECG is wrong."""

from collections import deque

from bus.messages import Pulse
from services.alarms.rate import WINDOW_S, bpm

TRANSIT_S = 0.8  # a beat's pulse has arrived by then, even at a finger and through an oximeter's filters
REPORT_S = 0.6  # and has been reported this much later
SILENT_S = 4.0  # with no clean pulse for this long, the rate is unknown
STEADY = 1.25  # the longest of steady intervals over the shortest


class PulseTrain:
    """The pulses of one signal."""

    def __init__(self) -> None:
        self._clean: deque[Pulse] = deque(maxlen=40)  # the unbroken run up to now: 10 s at the fastest rate
        self._shown: deque[Pulse] = deque(maxlen=12)

    def hear(self, pulse: Pulse) -> None:
        if pulse.clean and pulse.interval_s:
            self._clean.append(pulse)
            self._shown.append(pulse)
        else:
            self._clean.clear()

    def rate(self, now: float) -> int | None:
        if not self._shown or now - self._shown[-1].t > SILENT_S:
            return None
        return bpm([pulse.interval_s or 0.0 for pulse in self._shown if now - pulse.t <= WINDOW_S])

    def longest_wait(self, since: float, now: float) -> float | None:
        """The longest interval since `since`, the unfinished one included. None unless all are clean."""
        intervals = self._intervals(since)
        return max(*intervals, now - REPORT_S - self._clean[-1].t) if intervals else None

    def steady_rate(self, since: float, now: float) -> int | None:
        """The rate, if the pulse has kept clean and even from `since` to now."""
        intervals, longest = self._intervals(since), self.longest_wait(since, now)
        return (
            bpm(intervals) if longest and len(intervals) >= 2 and longest < STEADY * min(intervals) else None
        )

    def _intervals(self, since: float) -> list[float]:
        if not self._clean or self._clean[0].t - (self._clean[0].interval_s or 0.0) > since:
            return []
        return [pulse.interval_s or 0.0 for pulse in self._clean if pulse.t > since]
