"""Beat labels against the reference, after ANSI/AAMI EC57: beats are paired as in `qrs`, then compared.

A missed beat counts against Se, and a false one with the label against +P. Calling a fusion or unclassifiable
beat V is neither right nor wrong, as is calling an unclassifiable one S. A paced beat called V or S is wrong.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from bedside import pool
from bedside.evaluation import records
from bedside.evaluation.qrs import LEARNING_S, pairs
from bedside.evaluation.reference import Reference, inside
from bedside.evaluation.report import Report, Row, Table, percent
from bus.messages import Beat
from bus.settings import Settings

CLASSES = {"V": "VEr", "S": "AaJS"}
"""The WFDB symbols that each label stands for."""
EXCUSED = {"V": "FQ?", "S": "Q?"}
FITTED_ON = frozenset(
    map(
        str,
        (
            *(*range(100, 110), *range(111, 120), *range(121, 125), *range(200, 204), 205, *range(207, 211)),
            *(*range(212, 216), 217, *range(219, 224), 228, *range(230, 235)),
        ),
    )
)
"""The records of mitdb, whose beats the shipped network has seen."""

Counts = Counter[tuple[str, str]]
"""How many beats had each reference symbol and label. A beat that one side lacks has "-" there."""


def score(reference: Reference, beats: Sequence[Beat]) -> Counts:
    left_out = [(-math.inf, LEARNING_S - 1e-9), *reference.fibrillation()]
    true, symbols = reference.beats()
    reported = np.array([beat.t for beat in beats])
    kept, scored = ~inside(true, left_out), ~inside(reported, left_out)
    wanted, said = np.array(symbols, str)[kept].tolist(), [beat.label for beat in compress(beats, scored)]
    matched = [(wanted[i], said[j]) for i, j in pairs(true[kept], reported[scored])]
    counts: Counts = Counter(matched)
    counts.update({(s, "-"): n for s, n in (Counter(wanted) - Counter(s for s, _ in matched)).items()})
    counts.update({("-", s): n for s, n in (Counter(said) - Counter(s for _, s in matched)).items()})
    return counts


def row(name: str, counts: Counts) -> Row:
    cells: Row = {"record": name}
    for label, symbols in CLASSES.items():
        true = sum(n for (symbol, _), n in counts.items() if symbol in symbols)
        right = sum(counts[symbol, label] for symbol in symbols)
        false = sum(
            n for (s, said), n in counts.items() if said == label and s not in symbols + EXCUSED[label]
        )
        cells |= {
            label: true,
            f"{label} missed": true - right,
            f"{label} false": false,
            f"{label} Se %": percent(right, true),
            f"{label} +P %": percent(right, right + false),
        }
    return cells


def table(title: str, scores: Sequence[tuple[str, Counts]]) -> Table:
    total = row(f"all {len(scores)}", sum((counts for _, counts in scores), Counter()))
    return Table(title, [row(*each) for each in scores], total)


def _score_record(record: Path, settings: Settings) -> tuple[str, Counts]:
    reference = Reference.read(record, "atr")
    said = records.monitored(record, settings, ["rpeak"])
    return record.name, score(reference, [message for message in said if isinstance(message, Beat)])


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    found = records.labelled(paths, ["mitdb"], "atr")
    scores = pool.each("Labelling beats", partial(_score_record, settings=settings), found, jobs)
    notes = []
    if seen := sum(record.name.partition("e")[0] in FITTED_ON for record in found):  # 118e06 is made from 118
        notes.append(
            f"{seen} of these {len(found)} records are named as patients of mitdb, on whom the shipped "
            "model was fitted, so their figures flatter it. `bedside train labels` gives the figures for "
            "patients left out of the fit."
        )
    if not any(counts for _, counts in scores):
        notes.append(f"No beat comes after {LEARNING_S:g} s, where scoring starts.")
    return Report([table(f"Beat labels, scored from {LEARNING_S:g} s on", scores)], notes)
