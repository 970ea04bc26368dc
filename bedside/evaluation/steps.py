"""Time to alarm for EC13's three steps from 80 bpm, over many phases of the beat against the clocks."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import mean

from msgspec.structs import replace

from bedside import monitor
from bedside.evaluation.report import Report, Row, Table
from bedside.live import session
from bedside.plan import Plan
from bus.messages import Message, Timing
from bus.settings import Settings
from simulator.patient.script import Script, State, Step

_BEFORE = State(rhythm="ec13", rate=80)
_LEAD_IN_S = 12.0  # a full window of the old rate
_AFTER_S = 13.0  # so that the 10 s limit ends inside the run, whatever the phase
_SPREAD_S = 3.0  # four beats, after which they fall on the alarm manager's ticks as they did before


@dataclass(frozen=True)
class Case:
    name: str
    state: State
    condition: str
    target_s: float


CASES = (
    Case("standstill", State(rhythm="asystole"), "asystole", 4.5),
    Case("40 bpm", replace(_BEFORE, rate=40), "hr_low", 6.0),
    Case("120 bpm", replace(_BEFORE, rate=120), "hr_high", 5.0),
)


def _patient(case: Case, phase: int, phases: int) -> Script:
    # The two shapes alternate, and a rate a hair off 80 slides the beats across samples, ticks and blocks.
    rhythm = "sinus" if phase % 2 else "ec13"
    first = replace(_BEFORE, rhythm=rhythm, rate=_BEFORE.rate + 0.5 * phase / phases)
    then = case.state if case.state.rhythm == "asystole" else replace(case.state, rhythm=rhythm)
    step = Step(_LEAD_IN_S + _SPREAD_S * phase / phases, then)
    return Script(name=f"{case.name} #{phase}", seed=phase, first=first, steps=(step,))


def evaluate(settings: Settings, *, phases: int, live: bool) -> Report:
    plan = Plan(
        patients=tuple(_patient(case, phase, phases) for case in CASES for phase in range(phases)),
        duration_s=_LEAD_IN_S + _SPREAD_S + _AFTER_S,
        settings=replace(settings, alarms=replace(settings.alarms, hr_low=60, hr_high=100)),
    )
    times: dict[tuple[str, str], list[float]] = defaultdict(list)

    def sink(message: Message, t_seen: float | None = None) -> None:
        if isinstance(message, Timing) and message.elapsed_s is not None and message.bed:
            times[message.bed.partition(" #")[0], message.condition].append(message.elapsed_s)

    if live:
        session.play(plan, sink)
    else:
        playbacks = plan.open()
        for message in monitor.messages(plan.run(playbacks), playbacks):
            sink(message)
    rows = [_row(case, times[case.name, case.condition], phases) for case in CASES]
    title = (
        f"Seconds to alarm from the last beat at 80 bpm, limits 60 and 100, {'live' if live else 'virtual'}"
    )
    return Report([Table(title, rows)], passed=all(row["verdict"] == "pass" for row in rows))


def _row(case: Case, times: list[float], phases: int) -> Row:
    return {
        "step to": case.name,
        "alarm": case.condition,
        "raised": f"{len(times)} of {phases}",
        "best": min(times, default=None),
        "mean": mean(times) if times else None,
        "worst": max(times, default=None),
        "target": case.target_s,
        "verdict": "pass" if len(times) == phases and max(times) <= case.target_s else "MISS",
    }
