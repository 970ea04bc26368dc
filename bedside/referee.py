"""Times each alarm from the true onset. It hears the simulator's truth, which no service can."""

import math
from collections import defaultdict
from operator import itemgetter

from msgspec.structs import replace

from bus.conditions import CONDITIONS
from bus.messages import Alarm, Bed, Board, Message, Run, Timing, Timings
from bus.settings import AlarmSettings
from bus.signals import Role
from bus.truth import Truth

_SHOWN = 30  # timings kept for each bed's screen
_SURE_S = 0.2  # an interval this much longer than the asystole time cannot slip between two ticks
_SPIKES_HZ = 250  # the least at which pacemaker spikes can be found


def due(truth: Truth, limits: AlarmSettings, bed: Bed) -> dict[str, tuple[str, ...]]:
    """The timed conditions that a patient's true state calls for, each with the alarms that answer it."""
    ecg, rate = bed.signal(Role.ECG), round(truth.rate)
    if ecg is None:
        return {}
    if "vfib" in truth.shows:  # once it is fine enough, no one can tell it from a flat line
        return {"vfib": ("vfib", "asystole") if truth.rhythm == "vfib_fine" else ("vfib",)}
    if "vtach" in truth.shows and rate > 100:
        return {"vtach": ("vtach", "vfib")}
    # An irregular rhythm has no one moment at which it passes a limit, and a slower one than this no rate.
    has_rate = truth.regular and truth.rate * limits.asystole_s > 60
    holds = {
        "asystole": truth.rate * (limits.asystole_s + _SURE_S) < 60,
        "extreme_brady": has_rate and rate < limits.brady_limit,
        "hr_low": has_rate and rate < limits.hr_low,
        "extreme_tachy": has_rate and rate > limits.tachy_limit,
        "hr_high": has_rate and rate > limits.hr_high,
        **{
            name: name in truth.shows and ecg.fs >= _SPIKES_HZ
            for name in ("pacer_non_capture", "pacer_not_pacing")
        },
    }
    return {name: (name,) for name, is_due in holds.items() if is_due}


class Referee:
    """`at` is when a message counts as said: its `t_emit` in virtual time, and its `t_seen` live."""

    reads = (Truth, Alarm)

    def __init__(self, run: Run) -> None:
        self._beds: dict[str | None, Bed] = {bed.name: bed for bed in run.beds}
        self._limits = dict.fromkeys(self._beds, run.settings.alarms)
        self._truths: dict[str | None, Truth] = {}
        self._due: dict[str | None, dict[str, tuple[str, ...]]] = defaultdict(dict)
        self._active: dict[tuple[str | None, str], tuple[Alarm, float]] = {}  # with when each was said
        self._open: dict[tuple[str | None, str], Timing] = {}  # awaited still, in time or not
        self._closed: dict[str | None, list[Timing]] = defaultdict(list)
        self._next_deadline = math.inf

    def hear(self, message: Message, at: float) -> list[Message]:
        if message.bed not in self._beds:
            return []
        if isinstance(message, Truth):
            return self._on_truth(message, at)
        if isinstance(message, Board):
            return self._on_limits(message, at)
        if not isinstance(message, Alarm):
            return []
        if message.state == "cleared":
            self._active.pop((message.bed, message.condition), None)
        if message.state != "raised":
            return []
        self._active[message.bed, message.condition] = message, at
        said: list[Message] = []
        for name, answers in self._due[message.bed].items():
            if message.condition in answers and (timing := self._open.pop((message.bed, name), None)):
                said += [self._time(timing, message, at, at), self._timings(message.bed, at)]
        return said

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

    def _on_limits(self, board: Board, at: float) -> list[Message]:
        """A limit that is moved past the patient's rate is an onset too."""
        if board.limits == self._limits[board.bed]:
            return []
        self._limits[board.bed] = board.limits
        truth = self._truths.get(board.bed)
        return self._on_truth(replace(truth, t=board.t_emit, t_emit=at), at) if truth else []

    def _on_truth(self, truth: Truth, at: float) -> list[Message]:
        bed, before = truth.bed, self._due[truth.bed]
        self._truths[bed], self._due[bed] = truth, due(truth, self._limits[bed], self._beds[bed])
        for name in before:
            if (
                name not in self._due[bed]
                and (ended := self._open.pop((bed, name), None))
                and ended.verdict == "miss"
            ):
                self._close(ended)
        said: list[Message] = []
        for name, answers in self._due[bed].items():
            if name in before or not (limit_s := CONDITIONS[name].limit_s):
                continue
            timing = Timing(
                bed=bed, t=truth.t, condition=name, onset=truth.t, limit_s=limit_s, verdict="waiting"
            )
            active = (self._active[bed, answer] for answer in answers if (bed, answer) in self._active)
            alarm, alarm_at = min(active, key=itemgetter(1), default=(None, 0.0))
            if alarm is None:
                self._open[bed, name] = timing
                self._next_deadline = min(self._next_deadline, self._deadline(timing))
            elif alarm.t_emit > truth.t_emit:  # a fault of the bus let the alarm overtake the truth
                said.append(self._time(timing, alarm, alarm_at, at))
        return [*said, self._timings(bed, at)]

    def _time(self, timing: Timing, alarm: Alarm, alarm_at: float, at: float) -> Timing:
        elapsed_s = alarm_at - timing.onset
        verdict = "pass" if elapsed_s <= timing.limit_s else "miss"
        timed = replace(timing, t_emit=at, verdict=verdict, raised=alarm.t_emit, elapsed_s=elapsed_s)
        self._close(timed)
        return timed

    def _deadline(self, timing: Timing) -> float:
        """Infinite once judged, and where the signal ends before the limit does."""
        deadline = timing.onset + timing.limit_s
        judged = timing.verdict != "waiting" or deadline > (self._beds[timing.bed].duration_s or math.inf)
        return math.inf if judged else deadline

    def _close(self, timing: Timing) -> None:
        self._closed[timing.bed] = [*self._closed[timing.bed], timing][-_SHOWN:]

    def _timings(self, bed: str | None, at: float) -> Timings:
        timings = [*self._closed[bed], *(timing for timing in self._open.values() if timing.bed == bed)]
        return Timings(
            bed=bed, t=at, t_emit=at, timings=tuple(sorted(timings, key=lambda timing: timing.onset))
        )
