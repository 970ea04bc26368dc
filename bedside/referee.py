"""Times each alarm from the true onset. It hears the simulator's truth, which no service can."""

import math
from collections import defaultdict
from collections.abc import Callable

from msgspec.structs import replace

from bus.conditions import CONDITIONS
from bus.messages import Alarm, Message, Run, Timing, Timings
from bus.settings import AlarmSettings
from bus.truth import Truth

_SHOWN = 30  # timings kept for each bed's screen
_SURE_S = 0.2  # an interval this much longer than the asystole time cannot slip between two ticks


def _beats(truth: Truth, limits: AlarmSettings) -> bool:
    """Often enough to have a rate. Anything slower is asystole between beats."""
    return truth.rate * limits.asystole_s > 60


DUE: dict[str, Callable[[Truth, AlarmSettings], bool]] = {
    "asystole": lambda truth, limits: truth.rate * (limits.asystole_s + _SURE_S) < 60,
    "extreme_brady": lambda truth, limits: _beats(truth, limits) and round(truth.rate) < limits.brady_limit,
    "hr_low": lambda truth, limits: _beats(truth, limits) and round(truth.rate) < limits.hr_low,
    "extreme_tachy": lambda truth, limits: round(truth.rate) > limits.tachy_limit,
    "hr_high": lambda truth, limits: round(truth.rate) > limits.hr_high,
}
"""Which alarms a patient's true state calls for."""


class Referee:
    """`at` is when a message counts as said: its `t_emit` in virtual time, and its `t_seen` live."""

    reads = (Truth, Alarm)

    def __init__(self, run: Run) -> None:
        self._limits = run.settings.alarms
        self._ends = {bed.name: bed.duration_s or math.inf for bed in run.beds}
        self._active: set[tuple[str | None, str]] = set()
        self._open: dict[tuple[str | None, str], Timing] = {}  # awaited still, in time or not
        self._closed: dict[str | None, list[Timing]] = defaultdict(list)
        self._next_deadline = math.inf

    def hear(self, message: Message, at: float) -> list[Message]:
        if isinstance(message, Truth):
            return self._on_truth(message, at)
        if not isinstance(message, Alarm):
            return []
        key = (message.bed, message.condition)
        if message.state == "cleared":
            self._active.discard(key)
        elif message.state == "raised":
            self._active.add(key)
            if timing := self._open.pop(key, None):
                elapsed_s = at - timing.onset
                verdict = "pass" if elapsed_s <= timing.limit_s else "miss"
                timed = replace(
                    timing, t_emit=at, verdict=verdict, raised=message.t_emit, elapsed_s=elapsed_s
                )
                self._close(timed)
                return [timed, self._timings(message.bed, at)]
        return []

    def tick(self, at: float) -> list[Message]:
        """Fail whatever is now overdue. One that comes later still is timed too."""
        if at <= self._next_deadline:
            return []
        said: list[Message] = []
        for key, timing in self._open.items():
            if at > (deadline := self._deadline(timing)):
                self._open[key] = replace(timing, t_emit=deadline, verdict="miss")
                said += [self._open[key], self._timings(timing.bed, deadline)]
        self._next_deadline = min(map(self._deadline, self._open.values()), default=math.inf)
        return said

    def _on_truth(self, truth: Truth, at: float) -> list[Message]:
        for name, due in DUE.items():
            key, limit_s = (truth.bed, name), CONDITIONS[name].limit_s
            if not due(truth, self._limits):
                if (ended := self._open.pop(key, None)) and ended.verdict == "miss":
                    self._close(ended)
            elif limit_s and key not in self._active and key not in self._open:
                self._open[key] = Timing(
                    bed=truth.bed,
                    t=truth.t,
                    condition=name,
                    onset=truth.t,
                    limit_s=limit_s,
                    verdict="waiting",
                )
                self._next_deadline = min(self._next_deadline, self._deadline(self._open[key]))
        return [self._timings(truth.bed, at)]

    def _deadline(self, timing: Timing) -> float:
        """Infinite once judged, and where the signal ends before the limit does."""
        deadline = timing.onset + timing.limit_s
        judged = timing.verdict != "waiting" or deadline > self._ends.get(timing.bed or "", math.inf)
        return math.inf if judged else deadline

    def _close(self, timing: Timing) -> None:
        self._closed[timing.bed] = [*self._closed[timing.bed], timing][-_SHOWN:]

    def _timings(self, bed: str | None, at: float) -> Timings:
        timings = [*self._closed[bed], *(timing for timing in self._open.values() if timing.bed == bed)]
        return Timings(
            bed=bed, t=at, t_emit=at, timings=tuple(sorted(timings, key=lambda timing: timing.onset))
        )
