"""Ventricular fibrillation against the reference: episodes caught in time, and alarm in calm time."""

import re
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bedside import pool
from bedside.evaluation import records
from bedside.evaluation import vfib_labels as labels
from bedside.evaluation.episodes import active_spans
from bedside.evaluation.reference import Reference, Span, inside
from bedside.evaluation.report import Report, Row, Table, percent
from bus.messages import Run
from bus.settings import Settings

EPISODE_S = 10.0  # a shorter one need not be caught
WITHIN_S = 10.0
SETTLE_S = 10.0  # from a ventricular rhythm, asystole or noise to calm
FITTED = re.compile(r"cu\d\d|(?!118|119)[12]\d\d|419|42[13579]|60[27]|61[025]")
"""The annotated records that the shipped model learned from: cudb, mitdb, and half of vfdb."""


@dataclass(frozen=True)
class Score:
    name: str
    fibrillations: list[float | None]
    """For each episode of fibrillation or flutter, the time to `vfib` or `vtach`; None if it was missed."""
    named: list[float | None]
    """The same, to `vfib` alone."""
    tachycardias: list[float | None]
    calm_s: float
    false_s: float

    def row(self) -> Row:
        delays = [delay for delay in self.fibrillations if delay is not None]
        return {
            "record": self.name,
            "VF": len(self.fibrillations),
            "caught": len(delays),
            "caught %": percent(len(delays), len(self.fibrillations)),
            "median s": statistics.median(delays) if delays else None,
            "by vfib": sum(delay is not None for delay in self.named),
            "VT": len(self.tachycardias),
            "VT caught": sum(delay is not None for delay in self.tachycardias),
            "calm s": round(self.calm_s),
            "vfib in calm %": percent(self.false_s, self.calm_s),
        }


def score(name: str, reference: Reference, active: Mapping[str, list[Span]], end: float) -> Score:
    vfib = active.get("vfib", [])
    either = vfib + active.get("vtach", [])

    def delays(episodes: list[Span], spans: list[Span]) -> list[float | None]:
        onsets = [start for start, stop in episodes if stop - start >= EPISODE_S]
        return [
            min((max(on - t, 0.0) for on, off in spans if on <= t + WITHIN_S and off >= t), default=None)
            for t in onsets
        ]

    fibrillation = labels.fibrillation(reference, end)
    other = labels.rhythm(reference, labels.TACHYCARDIA + labels.ECTOPY + labels.ASYSTOLE + labels.NOISE, end)
    t = labels.ticks(end)
    calm = ~inside(t, [(start, stop + SETTLE_S) for start, stop in fibrillation + other])
    return Score(
        name,
        delays(fibrillation, either),
        delays(fibrillation, vfib),
        delays(labels.rhythm(reference, labels.TACHYCARDIA, end), either),
        float(calm.sum()) * labels.TICK_S,
        float(inside(t[calm], vfib).sum()) * labels.TICK_S,
    )


def table(title: str, scores: Sequence[Score]) -> Table:
    pooled = Score(
        f"all {len(scores)}",
        [delay for one in scores for delay in one.fibrillations],
        [delay for one in scores for delay in one.named],
        [delay for one in scores for delay in one.tachycardias],
        sum(one.calm_s for one in scores),
        sum(one.false_s for one in scores),
    )
    return Table(title, [one.row() for one in scores], pooled.row())


def alarms(record: Path, settings: Settings) -> tuple[dict[str, list[Span]], float]:
    """When the whole monitor had each alarm active, and how long the record is."""
    messages = list(records.monitored(record, settings))
    return active_spans(messages), next(m.duration_s for m in messages if isinstance(m, Run))


def _score_record(record: Path, settings: Settings) -> Score:
    return score(record.name, Reference.read(record, "atr"), *alarms(record, settings))


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    found = records.labelled(paths, ["vfdb", "cudb"], "atr")
    scores = pool.each("Finding fibrillation", partial(_score_record, settings=settings), found, jobs)
    notes = ["VF is fibrillation or flutter. An episode is caught by `vfib` or `vtach` within 10 s."]
    if fitted := sum(bool(FITTED.fullmatch(record.name)) for record in found):
        notes.append(
            f"The shipped model was fitted on {fitted} of these records, going by their names, so this "
            "flatters it. `bedside train vfib` gives the figure for patients that it never saw."
        )
    return Report([table("Ventricular fibrillation", scores)], notes)
