"""The pacer analyzer: its failures on simulated patients, and its false alarms on recordings."""

import os
from collections.abc import Sequence
from pathlib import Path

from bedside.evaluation.pacer import recorded, simulated
from bedside.evaluation.report import Report
from bus.settings import Settings


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    has_data = bool(paths or os.environ.get("BEDSIDE_DATA"))
    found = recorded.find(paths) if has_data else []
    times = simulated.times_to_alarm(settings, jobs)
    tables = [*simulated.failures(settings, jobs), times, *recorded.tables(found, settings, jobs)]
    notes = [
        "Sensitivity is measured on simulation only: no recording here has a labelled pacemaker failure.",
        "Nothing was trained or tuned on these simulated patients. The spike finder was, on the records.",
        "A hidden failure has a QRS of the heart's own on it or just after it, as a sound spike may have.",
    ]
    if not has_data:
        notes.append("For the recordings too, name the data folder or set BEDSIDE_DATA.")
    return Report(tables, notes, passed=all(row["verdict"] == "pass" for row in times.rows))
