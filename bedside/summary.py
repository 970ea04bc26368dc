"""What a run came to, gathered in bounded memory and printed at its end."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from bedside import console
from bus.conditions import CONDITIONS
from bus.messages import Alarm, Beat, Heartbeat, Message, Run, Timing, Vitals
from bus.text import clock

_MARKS = {"high": "!!!", "medium": "!!", "low": "!"}
_VITALS = {"hr": "HR", "spo2": "SpO2", "pulse": "pulse", "resp": "resp"}


@dataclass
class _Bed:
    beats: int = 0
    seconds: float = 0.0
    vitals: dict[str, Counter[int]] = field(default_factory=lambda: defaultdict(Counter))
    alarms: Counter[str] = field(default_factory=Counter)
    first_raised: dict[str, float] = field(default_factory=dict)


class Summary:
    def __init__(self) -> None:
        self.misses: set[tuple[str | None, str, float]] = set()
        self._run: Run | None = None
        self._beds: dict[str | None, _Bed] = defaultdict(_Bed)
        self._timed: Counter[str] = Counter()
        self._worst_s: dict[str, float] = {}
        self._health: dict[int, Heartbeat] = {}

    def add(self, message: Message) -> None:
        match message:
            case Beat():
                self._beds[message.bed].beats += 1
            case Vitals():
                bed = self._beds[message.bed]
                bed.seconds = message.t
                for name in _VITALS:
                    if (value := getattr(message, name)) is not None:
                        bed.vitals[name][round(value)] += 1
            case Alarm(state="raised"):
                self._beds[message.bed].alarms[message.condition] += 1
                self._beds[message.bed].first_raised.setdefault(message.condition, message.t_emit)
            case Timing(condition=name):
                if message.verdict == "miss":
                    self.misses.add((message.bed, name, message.onset))
                if message.elapsed_s is not None:
                    self._timed[name] += 1
                    self._worst_s[name] = max(self._worst_s.get(name, 0.0), message.elapsed_s)
            case Heartbeat():
                self._health[message.pid] = message
            case Run():
                self._run = message

    def print(self) -> None:
        if not self._run:
            return
        beds = {bed.name: self._beds[bed.name] for bed in self._run.beds}
        shown = [name for name in _VITALS if any(name in bed.vitals for bed in beds.values())]
        console.table(
            "Beds: median (lowest to highest)",
            ["bed", "watched", "beats", *(_VITALS[name] for name in shown), "alarms"],
            [
                [
                    name,
                    clock(bed.seconds),
                    bed.beats,
                    *(_spread(bed.vitals[v]) for v in shown),
                    bed.alarms.total(),
                ]
                for name, bed in beds.items()
            ],
        )
        alarms = [
            [
                name or "(monitor)",
                condition,
                CONDITIONS[condition].priority,
                count,
                clock(bed.first_raised[condition]),
            ]
            for name, bed in self._beds.items()
            for condition, count in bed.alarms.items()
            if condition in CONDITIONS
        ]
        if alarms:
            console.table("Alarms", ["bed", "condition", "priority", "raised", "first at"], alarms)
        missed = Counter(name for _, name, _ in self.misses)
        timings = [
            [name, self._timed[name], _seconds(self._worst_s.get(name)), _seconds(row.limit_s), missed[name]]
            for name, row in CONDITIONS.items()
            if name in self._timed or name in missed
        ]
        if timings:
            console.table(
                "Time to alarm, from the true onset",
                ["condition", "timed", "worst", "limit", "missed"],
                timings,
            )
        lost, rejected = (
            sum(getattr(h, name) for h in self._health.values()) for name in ("lost", "rejected")
        )
        if lost or rejected:
            console.say(f"On the bus, {lost} messages were lost and {rejected} were rejected.")
        if why := next((h.why_rejected for h in self._health.values() if h.why_rejected), ""):
            console.say(f"One was {why}")


def line(message: Message) -> str | None:
    """An alarm or its timing, as a headless run prints it."""
    head = f"{clock(message.t_emit):>9}  {message.bed or '(monitor)'}"
    if isinstance(message, Alarm):
        detail = f" ({message.detail})" if message.detail else ""
        mark = _MARKS[message.priority] if message.state == "raised" else ""
        return f"{head}  {mark:<3} {message.condition} {message.state}{detail}"
    if isinstance(message, Timing):
        took = "not raised" if message.elapsed_s is None else f"time to alarm {_seconds(message.elapsed_s)}"
        return (
            f"{head}      {message.condition} {took}, limit {message.limit_s:g} s: {message.verdict.upper()}"
        )
    return None


def _seconds(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f} s"


def _spread(seen: Counter[int]) -> str:
    if not seen:
        return "-"
    values, below = sorted(seen), 0
    for median in values:
        below += seen[median]
        if 2 * below >= seen.total():
            break
    return f"{median} ({values[0]} to {values[-1]})"
