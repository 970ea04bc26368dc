"""What the pleth and the arterial pressure say of the heart: its rate, and whether the ECG is wrong."""

from collections import deque
from itertools import pairwise

from bus.messages import Pulse
from services.alarms.rate import MAX_INTERVALS, WINDOW_S, bpm

TRANSIT_S = 0.8  # a beat's pulse has arrived by then, even at a finger and through an oximeter's filters
REPORT_S = 0.6  # and has been reported this much later
SILENT_S = 4.0  # with no clean pulse for this long, the rate is unknown
STEADY = 1.25  # the longest of steady intervals over the shortest


class PulseTrain:
    """The pulses of one signal."""

    def __init__(self) -> None:
        self._clean: deque[Pulse] = deque(maxlen=40)  # 10 s at the fastest rate

    def hear(self, pulse: Pulse) -> None:
        if pulse.clean:
            self._clean.append(pulse)

    def rate(self, now: float) -> int | None:
        intervals: list[float] = []
        for pulse in reversed(self._clean):
            if now - pulse.t > (WINDOW_S if intervals else SILENT_S) or len(intervals) == MAX_INTERVALS:
                break
            if pulse.interval_s:
                intervals.append(pulse.interval_s)
        return bpm(intervals[::-1]) if intervals else None

    def longest_wait(self, since: float, now: float) -> float | None:
        """The longest wait for a clean pulse since `since`, the open one included. None if none has come."""
        waits = self._waits(since)
        return max(*waits, now - REPORT_S - self._clean[-1].t) if waits else None

    def steady_rate(self, since: float, now: float) -> int | None:
        """The rate, if the pulse has kept clean and even from `since` to now."""
        waits, longest = self._waits(since), self.longest_wait(since, now)
        return bpm(waits) if longest and len(waits) >= 2 and longest < STEADY * min(waits) else None

    def _waits(self, since: float) -> list[float]:
        """A pulse that is not clean may be noise, so it does not end a wait."""
        times = [pulse.t for pulse in self._clean]
        if times and times[0] > since:
            times.insert(0, since)
        return [t - before for before, t in pairwise(times) if t > max(since, before)]
