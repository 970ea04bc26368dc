"""Atrial fibrillation against the reference, by the time for which `afib` is active."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bedside import pool
from bedside.evaluation import records
from bedside.evaluation import vfib_labels as labels
from bedside.evaluation.reference import Reference, Span, inside
from bedside.evaluation.report import Report, Row, Table, percent
from bedside.evaluation.vfib import alarms
from bus.settings import Settings


@dataclass(frozen=True)
class Score:
    name: str
    found_s: float
    missed_s: float
    false_s: float
    in_flutter_s: float
    """Active during atrial flutter, which counts neither for nor against, as in ANSI/AAMI EC57."""

    def row(self) -> Row:
        return {
            "record": self.name,
            "AF s": round(self.found_s + self.missed_s),
            "missed s": round(self.missed_s),
            "false s": round(self.false_s),
            "in flutter s": round(self.in_flutter_s),
            "Se %": percent(self.found_s, self.found_s + self.missed_s),
            "+P %": percent(self.found_s, self.found_s + self.false_s),
        }


def score(name: str, reference: Reference, active: list[Span], end: float) -> Score:
    t = labels.ticks(end)
    true, flutter = (inside(t, labels.rhythm(reference, [label], end)) for label in ("(AFIB", "(AFL"))
    said = inside(t, active)
    parts = (said & true, ~said & true, said & ~true & ~flutter, said & flutter)
    return Score(name, *(float(part.sum()) * labels.TICK_S for part in parts))


def pooled(scores: Sequence[Score]) -> Score:
    fields = ("found_s", "missed_s", "false_s", "in_flutter_s")
    return Score(f"all {len(scores)}", *(sum(getattr(one, field) for one in scores) for field in fields))


def _score_record(record: Path, settings: Settings) -> Score:
    reference = Reference.read(record, "atr")
    active, end = alarms(record, settings)
    return score(record.name, reference, active.get("afib", []), end)


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    work = partial(_score_record, settings=settings)
    scores = pool.each("Finding atrial fibrillation", work, records.labelled(paths, ["mitdb"], "atr"), jobs)
    table = Table("Atrial fibrillation, by duration", [one.row() for one in scores], pooled(scores).row())
    notes = [
        "The time that the alarm takes to come and to go counts against it. Flutter counts neither way.",
        "The detector's constants were chosen on mitdb, which flatters its figure there.",
    ]
    return Report([table], notes)
