"""False alarms an hour: those that the same alarm rules do not raise when fed the reference labels."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from bedside import pool
from bedside.evaluation import records
from bedside.evaluation.episodes import active_spans, overlaps
from bedside.evaluation.reference import Reference, Span
from bedside.evaluation.report import Report, Row, Table
from bedside.evaluation.vfib_labels import FIBRILLATION, rhythm
from bus.conditions import CONDITIONS, Kind
from bus.messages import BEAT_LOOKAHEAD_S, Beat, Bed, Message, Rhythm, Run
from bus.service import Setup
from bus.settings import Settings
from services.alarms.core import BedAlarms

NEAR_S = 10.0  # an alarm this close to the reference's is the same event

# A condition is also borne out by a graver one that explains it.
_ALSO = {
    "vtach": ("vfib",),
    "extreme_tachy": ("vtach", "vfib"),
    "hr_high": ("vtach", "vfib"),
}


@dataclass(frozen=True)
class Tally:
    name: str
    hours: float
    raised: Counter[str]
    false: Counter[str]


def _findings(reference: Reference, end_s: float) -> Iterator[Message]:
    """What a detector that made no mistake would say."""
    before = None
    for t, symbol in zip(*reference.beats(), strict=True):
        if before is None or t > before:
            rr_s = None if before is None else float(t - before)
            label: Literal["V", "N"] = "V" if symbol in "VEF" else "N"
            yield Beat(t=float(t), t_emit=float(t) + BEAT_LOOKAHEAD_S, label=label, rr_s=rr_s)
        before = t
    rhythms: dict[Literal["vfib", "afib"], list[Span]] = {
        "vfib": reference.fibrillation() + rhythm(reference, FIBRILLATION, end_s),
        "afib": rhythm(reference, ("(AFIB", "(AFL"), end_s),
    }
    for name, spans in rhythms.items():
        for start, stop in spans:
            for second in range(math.ceil(min(stop, end_s) - start)):
                yield Rhythm(t=start, t_emit=start + second, name=name, state="present")


def tally(name: str, messages: Sequence[Message], reference: Reference) -> Tally:
    run = next(message for message in messages if isinstance(message, Run))
    bed: Bed = run.beds[0]
    findings = sorted(_findings(reference, run.duration_s), key=lambda finding: finding.t_emit)
    due = active_spans(BedAlarms(Setup(bed, run.settings)).step(findings, run.duration_s))
    raised, false = Counter[str](), Counter[str]()
    for condition, spans in active_spans(messages).items():
        true = [span for other in (condition, *_ALSO.get(condition, ())) for span in due[other]]
        raised[condition] = len(spans)
        false[condition] = sum(not overlaps(true, start - NEAR_S, start + NEAR_S) for start, _ in spans)
    return Tally(name, run.duration_s / 3600, raised, false)


def _tally_record(record: Path, settings: Settings) -> Tally:
    return tally(record.name, list(records.monitored(record, settings)), Reference.read(record, "atr"))


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    work = partial(_tally_record, settings=settings)
    tallies = pool.each("Counting alarms", work, records.labelled(paths, ["mitdb"], "atr"), jobs)
    hours = sum(one.hours for one in tallies)
    raised, false = (
        sum((getattr(one, field) for one in tallies), Counter[str]()) for field in ("raised", "false")
    )
    clinical = [name for name, row in CONDITIONS.items() if row.kind is Kind.PHYSIOLOGICAL]

    def row(name: str, conditions: Sequence[str]) -> Row:
        wrong = sum(false[condition] for condition in conditions)
        times = sum(raised[condition] for condition in conditions)
        return {"condition": name, "raised": times, "false": wrong, "false an hour": wrong / hours}

    by_record: list[Row] = [
        {
            "record": one.name,
            "raised": sum(one.raised[name] for name in clinical),
            "false": ", ".join(f"{one.false[name]} {name}" for name in clinical if one.false[name]) or "none",
        }
        for one in tallies
    ]
    by_condition = [row(name, [name]) for name in clinical if raised[name] or CONDITIONS[name].limit_s]
    technical = ", ".join(f"{raised[name]} {name}" for name in raised if name not in clinical) or "none"
    return Report(
        [
            Table("Alarms by record", by_record),
            Table(f"In {hours:.1f} hours", by_condition, row("all", clinical)),
        ],
        [f"Technical alarms, which the reference cannot judge: {technical}."],
    )
