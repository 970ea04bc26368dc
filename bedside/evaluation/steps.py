"""Time to alarm for the EC13 suite's three steps from 80 bpm, held to targets well inside its limit."""

from statistics import mean

from bedside.ec13 import playing
from bedside.ec13.steps import HIGH, HR_HIGH, HR_LOW, LOW, STANDSTILL, Change
from bedside.evaluation.report import Report, Row, Table
from bus.settings import Settings

TARGETS_S = {STANDSTILL: 4.5, LOW: 6.0, HIGH: 5.0}


def evaluate(settings: Settings, *, phases: int, live: bool) -> Report:
    trials = {change: change.trials(phases) for change in TARGETS_S}
    seen = playing.play((trial for some in trials.values() for trial in some), settings, live=live)
    rows = []
    for change, some in trials.items():
        times = [trial.check.judge(seen[trial.stimulus]).value for trial in some]
        rows.append(_row(change, [time for time in times if time is not None], phases))
    title = (
        f"Seconds to alarm from the last beat at 80 bpm, limits {HR_LOW:g} and {HR_HIGH:g}, "
        f"{'live' if live else 'virtual'}"
    )
    return Report([Table(title, rows)], passed=all(row["verdict"] == "pass" for row in rows))


def _row(change: Change, times: list[float], phases: int) -> Row:
    return {
        "step to": change.name,
        "alarm": change.condition,
        "raised": f"{len(times)} of {phases}",
        "best": min(times, default=None),
        "mean": mean(times) if times else None,
        "worst": max(times, default=None),
        "target": TARGETS_S[change],
        "verdict": "pass" if len(times) == phases and max(times) <= TARGETS_S[change] else "MISS",
    }
