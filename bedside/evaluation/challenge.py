"""ICU alarms of the 2015 PhysioNet/CinC Challenge: are the true kept, and the false dropped?"""

import csv
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bedside import pool
from bedside.evaluation import records
from bedside.evaluation.episodes import active_spans, overlaps
from bedside.evaluation.report import Report, Row, Table, percent
from bus.errors import BadInput, unknown
from bus.messages import Message, Run
from bus.settings import Settings

WINDOW_S = 16.0  # at the end of the record, where the bedside monitor's own alarm sounded
MISS_COST = 5  # a true alarm that is dropped counts as this many false ones kept
SERVICES = ("rpeak", "alarms")  # no other has a say in these conditions
FITTED = (
    "The shipped beat labeller was fitted on the 450 records of challenge2015, so a score on those flatters "
    "it. `bedside train labels` gives the score with each record left out of the fit."
)

KEPT_BY = {
    "Asystole": ("asystole",),
    "Bradycardia": ("extreme_brady", "asystole"),
    "Tachycardia": ("extreme_tachy", "vtach", "vfib"),
    "Ventricular_Tachycardia": ("vtach", "vfib"),
    "Ventricular_Flutter_Fib": ("vfib",),
}


@dataclass(frozen=True)
class Case:
    record: Path
    kind: str
    true: bool

    def is_kept_by(self, messages: Sequence[Message]) -> bool:
        end = next(message for message in messages if isinstance(message, Run)).duration_s
        spans = active_spans(messages)
        return any(overlaps(spans[condition], end - WINDOW_S, end) for condition in KEPT_BY[self.kind])

    def cost(self, kept: bool) -> int:
        return 0 if kept == self.true else MISS_COST if self.true else 1


def cases(folder: Path) -> list[Case]:
    path = folder / "ALARMS"
    cure = "It must have a line for each record: its name, the type of alarm, and 1 for true or 0 for false."
    try:
        rows = list(csv.reader(path.read_text("utf-8-sig", "replace").splitlines()))
    except (OSError, csv.Error) as error:
        raise BadInput(f"{path}: cannot be read. {cure}") from error
    found = []
    for line, row in enumerate(rows, start=1):
        if not (cells := [cell.strip() for cell in row]) or not any(cells):
            continue
        if len(cells) != 3 or cells[2] not in ("0", "1"):
            raise BadInput(f"{path}, line {line}: not an alarm. {cure}")
        if cells[1] not in KEPT_BY:
            raise BadInput(f"{path}, line {line}: {unknown('type of alarm', cells[1], KEPT_BY)}")
        found.append(Case(folder / cells[0], cells[1], cells[2] == "1"))
    if not found:
        raise BadInput(f"{path}: it is empty. {cure}")
    return found


def is_kept(case: Case, settings: Settings) -> bool:
    return case.is_kept_by(list(records.monitored(case.record, settings, SERVICES)))


def row(name: str, results: Sequence[tuple[Case, bool]]) -> Row:
    count = Counter((case.true, kept) for case, kept in results)
    tp, fn, fp, tn = count[True, True], count[True, False], count[False, True], count[False, False]
    return {
        "alarms": name,
        "true kept": tp,
        "true dropped": fn,
        "false kept": fp,
        "false dropped": tn,
        "score": percent(tp + tn, tp + tn + fp + MISS_COST * fn),
    }


def by_kind(title: str, results: Sequence[tuple[Case, bool]]) -> Table:
    kinds = [row(kind, [result for result in results if result[0].kind == kind]) for kind in KEPT_BY]
    return Table(title, kinds, row("all", results))


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    found = [case for folder in records.folders(paths, ["challenge2015"]) for case in cases(folder)]
    kept = pool.each("Judging alarms", partial(is_kept, settings=settings), found, jobs)
    results = list(zip(found, kept, strict=True))
    wrong: list[Row] = [
        {"record": case.record.name, "alarm": case.kind, "error": "false kept" if kept else "true dropped"}
        for case, kept in results
        if kept != case.true
    ]
    tables = [Table("Judged wrongly", wrong)] if wrong else []
    return Report([*tables, by_kind("Challenge 2015", results)], [FITTED])
