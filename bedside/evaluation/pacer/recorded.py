"""Recordings through the whole monitor. None has a labelled failure, so every pacer alarm counts as false."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from bedside import pool
from bedside.evaluation import records
from bedside.evaluation.report import Row, Table
from bus.errors import BadInput
from bus.messages import Alarm, Beat, Pace, PacerFinding
from bus.settings import Settings
from simulator.readers import recording_paths

PACED_IN_MITDB = ("102", "104", "107", "217")
COLUMNS = ("beats", "labelled P", "spikes", "failures", "pacer alarms", "vtach alarms")


def find(paths: Sequence[Path]) -> list[Path]:
    found: list[Path] = []
    for path in records.folders(paths, ("paced", "mitdb", "nstdb")):
        if not (path.exists() or Path(f"{path}.hea").exists()):
            raise BadInput(f"{path}: nothing is there. Name a record, a folder of them, or the data folder.")
        found += recording_paths(path) if path.is_dir() else [path]
    return found


def row(record: Path, settings: Settings) -> Row:
    counts: Counter[str] = Counter()
    for message in records.monitored(record, settings):
        if isinstance(message, Beat):
            counts.update({"beats": 1, "labelled P": message.label == "P"})
        elif isinstance(message, Pace):
            counts["spikes"] += 1
        elif isinstance(message, PacerFinding):
            counts["failures"] += message.finding != "normal"
        elif isinstance(message, Alarm) and message.state == "raised":
            counts["pacer alarms"] += message.condition.startswith("pacer_")
            counts["vtach alarms"] += message.condition == "vtach"
    return {"record": record.stem, **{name: int(counts[name]) for name in COLUMNS}}


def _title(record: Path) -> str:
    folder = record.resolve().parent.name
    if folder == "mitdb" and record.stem in PACED_IN_MITDB:
        return "The paced records of mitdb"
    return {"paced": "Real paced strips", "mitdb": "Unpaced mitdb", "nstdb": "Unpaced nstdb"}.get(
        folder, folder
    )


def tables(found: Sequence[Path], settings: Settings, jobs: int | None) -> list[Table]:
    if not found:
        return []
    groups: dict[str, list[Row]] = {}
    rows = pool.each("Looking for spikes", partial(row, settings=settings), found, jobs)
    for record, one in zip(found, rows, strict=True):
        groups.setdefault(_title(record), []).append(one)
    return [Table(title, some, _total(some)) for title, some in groups.items()]


def _total(rows: Sequence[Row]) -> Row:
    return {
        "record": f"all {len(rows)}",
        **{name: sum(int(one[name] or 0) for one in rows) for name in COLUMNS},
    }
