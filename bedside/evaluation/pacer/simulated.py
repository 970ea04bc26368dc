"""Simulated patients through the whole monitor, scored spike by spike against the simulator's truth."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from statistics import mean

from msgspec.structs import replace

from bedside import monitor, pool
from bedside.evaluation.episodes import active_spans
from bedside.evaluation.report import Row, Table, percent
from bedside.plan import Plan
from bedside.training.pacer_patients import DURATION_S, FAULT_AT_S, FAULTS, MODES, cohort, patient
from bus.messages import Message, PacerFinding
from bus.settings import PacerSettings, Settings
from simulator.patient.script import Script
from simulator.patient.source import Patient

ROUNDS = 20
TIMED_EACH = 10  # patients for each mode
EDGE_S = 1.0  # at each end of a run, where a spike's interval is out of sight
MATCH_S = 0.03
HIDDEN_S = (-0.06, 0.175)  # from a spike to an R peak: as for pseudofusion, fusion or a paced beat
TARGETS_S = {"pacer_non_capture": 3.0, "asystole": 4.5}
CLASSIFIERS = (
    PacerSettings(classifier="hybrid"),
    PacerSettings(classifier="threshold"),
    PacerSettings(classifier="knn"),
)


@dataclass(frozen=True)
class Score:
    mode: str
    fault: str
    leads: int
    counts: Counter[str]


def watched(script: Script, settings: Settings, duration_s: float) -> list[Message]:
    plan = Plan(patients=(script,), settings=settings, duration_s=duration_s)
    playbacks = plan.open()
    return list(monitor.messages(plan.run(playbacks), playbacks))


def count(truth: Patient, messages: Sequence[Message]) -> Counter[str]:
    """A failure whose spike was not found is missed, and one that is named at no spike is false."""
    start, stop = EDGE_S, DURATION_S - EDGE_S
    findings = [message for message in messages if isinstance(message, PacerFinding)]
    spikes, beats = truth.spikes(0, DURATION_S), [beat.t for beat in truth.beats(0, DURATION_S)]
    counts = Counter(patients=1)
    for spike in truth.spikes(start, stop):
        nearest = min(findings, key=lambda finding: abs(finding.t - spike.t), default=None)
        said = nearest.finding if nearest and abs(nearest.t - spike.t) <= MATCH_S else None
        counts.update(spikes=1, found=said is not None)
        if spike.finding == "normal":
            counts.update(normal=1, false=said not in (None, "normal"))
            continue
        right = said == spike.finding
        counts.update(failures=1, right=right)
        if spike.captured or not any(HIDDEN_S[0] <= beat - spike.t <= HIDDEN_S[1] for beat in beats):
            counts.update(plain=1, plain_right=right)
    for finding in findings:
        stray = all(abs(finding.t - spike.t) > MATCH_S for spike in spikes)
        counts.update(false=stray and finding.finding != "normal" and start <= finding.t < stop)
    due = {f"pacer_{spike.finding}" for spike in spikes if spike.finding != "normal"}
    raised = {name for name in active_spans(messages) if name.startswith("pacer_")}
    counts.update(failing=bool(due), alarmed=bool(due & raised), wrong_alarm=bool(raised - due))
    return counts


def _score(case: tuple[str, str, Script], settings: Settings) -> Score:
    mode, fault, script = case
    return Score(
        mode, fault, len(script.leads), count(Patient(script), watched(script, settings, DURATION_S))
    )


def scores(settings: Settings, jobs: int | None) -> list[Score]:
    work = partial(_score, settings=settings)
    return pool.each(
        f"Paced patients, {settings.pacer.classifier}", work, list(cohort("unseen", ROUNDS)), jobs
    )


def row(name: str, some: Sequence[Score]) -> Row:
    counts: Counter[str] = sum((score.counts for score in some), Counter())
    return {
        "patients": name,
        "n": counts["patients"],
        "spikes %": percent(counts["found"], counts["spikes"]),
        "failures": counts["failures"],
        "Se %": percent(counts["right"], counts["failures"]),
        "not hidden, Se %": percent(counts["plain_right"], counts["plain"]),
        "Sp %": percent(counts["normal"] - counts["false"], counts["normal"]),
        "alarmed": f"{counts['alarmed']}/{counts['failing']}",
        "wrong alarm": counts["wrong_alarm"],
    }


def failures(settings: Settings, jobs: int | None) -> list[Table]:
    scored = {pacer: scores(replace(settings, pacer=pacer), jobs) for pacer in CLASSIFIERS}
    rows = [row(pacer.classifier, [s for s in some if s.mode != "biv"]) for pacer, some in scored.items()]
    chosen = scored[settings.pacer]
    parts = [
        row(f"{mode}, {fault}", [s for s in chosen if (s.mode, s.fault) == (mode, fault)])
        for mode in MODES
        for fault in FAULTS
    ]
    parts.append(row("not biv, one lead", [s for s in chosen if s.mode != "biv" and s.leads == 1]))
    parts.append(row("not biv, more leads", [s for s in chosen if s.mode != "biv" and s.leads > 1]))
    return [
        Table("Simulated, single and dual chamber, 50 to 120 bpm. Target: Se 97, Sp 99.5", rows),
        Table(f"Simulated, by mode and fault: {settings.pacer.classifier}", parts, row("all", chosen)),
    ]


def _delays(script: Script, settings: Settings) -> dict[str, float]:
    """To the first of each alarm that is active after the fault."""
    end, truth = FAULT_AT_S + 10, Patient(script)
    spans = active_spans(watched(script, settings, end))
    onsets = {
        "pacer_non_capture": next(
            spike.t for spike in truth.spikes(0, end) if spike.finding == "non_capture"
        ),
        "asystole": truth.beats(0, end)[-1].t,
    }
    return {
        name: next((start for start, stop in spans.get(name, ()) if stop > onset), math.inf) - onset
        for name, onset in onsets.items()
    }


def times_to_alarm(settings: Settings, jobs: int | None) -> Table:
    scripts = [
        patient(f"unseen, timed {mode} {turn}", mode, "non_capture", for_good=True)
        for mode in MODES
        for turn in range(TIMED_EACH)
    ]
    delays = pool.each("Losing capture", partial(_delays, settings=settings), scripts, jobs)
    rows: list[Row] = []
    for name, target_s in TARGETS_S.items():
        times = [delay[name] for delay in delays if 0 <= delay[name] < math.inf]
        in_time = sum(time <= target_s for time in times)
        rows.append(
            {
                "alarm": name,
                "in time": f"{in_time} of {len(delays)}",
                "best": min(times, default=None),
                "mean": mean(times) if times else None,
                "worst": max(times, default=None),
                "target": target_s,
                "verdict": "pass" if in_time == len(delays) else "MISS",
            }
        )
    return Table("Capture lost for good: seconds from the first failed spike, and from the last beat", rows)
