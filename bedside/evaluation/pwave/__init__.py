"""Recovered P waves against true ones: on simulation, and as in tables 1 and 2 of Wei and Dai."""

import os
from collections.abc import Sequence
from pathlib import Path

from bedside.evaluation import records
from bedside.evaluation.pwave import natural, simulated, spliced
from bedside.evaluation.report import Report
from bus.errors import BadInput
from bus.settings import Settings


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    """Every method is scored, whichever the settings select."""
    given = paths or os.environ.get("BEDSIDE_DATA")
    found = records.labelled(paths, ["qtdb", "mitdb"], "atr") if given else []
    delineated = [record for record in found if Path(f"{record}.{spliced.ANNOTATOR}").is_file()]
    ectopic = [record for record in found if record.name in natural.PAPER]
    if paths and not (delineated or ectopic):
        raise BadInput(
            f"{paths[0]}: no record there has wave boundaries (.{spliced.ANNOTATOR}) or is one of mitdb's "
            f"{', '.join(natural.PAPER)}. Name qtdb, mitdb, or a folder that holds them."
        )
    tables = simulated.tables(settings, jobs)
    notes = [
        "A missed wave counts as a flat line: error 1, correlation 0. `mean` is the learned P wave alone."
    ]
    if delineated:
        tables += spliced.tables(delineated, settings, jobs)
    else:
        notes.append("For the paper's table 1, name qtdb or set BEDSIDE_DATA.")
    if ectopic:
        tables += natural.tables(ectopic, settings, jobs)
        notes.append("Table 2 is over the waves that were found, and rewards likeness to the usual P wave.")
    else:
        notes.append("For the paper's table 2, name mitdb or set BEDSIDE_DATA.")
    return Report(tables, notes)
