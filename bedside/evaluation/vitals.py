"""Heart, pulse and breathing rates, second by second, against those of the patient's own monitor."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import wfdb

from bedside import pool
from bedside.evaluation import records
from bedside.evaluation.report import Report, Row, Table, percent
from bus.errors import BadInput
from bus.messages import Alarm, Message, Vitals
from bus.settings import Settings
from simulator.readers import recording_paths

TOLERANCES = {"hr": 5, "pulse": 5, "resp": 3}  # a minute; each is a field of `Vitals` and a numeric
ARRESTS = ("asystole", "vfib")
CSV_SIGNALS, CSV_NUMERICS = "_Signals.csv", "_Numerics.csv"

Numerics = dict[str, dict[int, float]]
"""For each name in lower case, the reading at each whole second that has one."""


@dataclass(frozen=True)
class Score:
    name: str
    agreed: dict[str, int]
    compared: dict[str, int]
    arrests: int

    def row(self) -> Row:
        shares = {
            f"{name} within {tolerance} %": percent(self.agreed[name], self.compared[name])
            for name, tolerance in TOLERANCES.items()
        }
        return {"record": self.name, **shares, "false arrests": self.arrests}


def score(name: str, numerics: Numerics, said: Sequence[Message]) -> Score:
    """A second counts if both monitors were running and theirs had a reading. A null of ours is wrong."""
    ours = {round(message.t): message for message in said if isinstance(message, Vitals)}
    seconds = range(1, max(ours, default=0) + 1)
    agreed, compared = {}, {}
    for vital, tolerance in TOLERANCES.items():
        theirs = numerics.get(vital, {})
        pairs = [(getattr(ours.get(t), vital, None), theirs[t]) for t in seconds if t in theirs]
        agreed[vital] = sum(our is not None and abs(our - their) <= tolerance for our, their in pairs)
        compared[vital] = len(pairs)
    arrests = sum(isinstance(m, Alarm) and m.state == "raised" and m.condition in ARRESTS for m in said)
    return Score(name, agreed, compared, arrests)


def pooled(name: str, scores: Sequence[Score]) -> Score:
    return Score(
        name,
        {vital: sum(s.agreed[vital] for s in scores) for vital in TOLERANCES},
        {vital: sum(s.compared[vital] for s in scores) for vital in TOLERANCES},
        sum(s.arrests for s in scores),
    )


def _numerics_file(record: Path) -> Path:
    if record.name.endswith(CSV_SIGNALS):
        return record.with_name(record.name.removesuffix(CSV_SIGNALS) + CSV_NUMERICS)
    return Path(f"{record}n.hea")


def _read_numerics(path: Path) -> Numerics:
    try:
        if path.suffix == ".csv":
            with path.open(newline="", encoding="utf-8-sig") as file:
                header, *rows = filter(None, csv.reader(file))
            table = np.array([[float(cell.strip() or "nan") for cell in row] for row in rows])
            names, times, values = header[1:], table[:, 0], table[:, 1:]
        else:
            record = wfdb.rdrecord(str(path.absolute().with_suffix("")))
            names, times, values = record.sig_name, np.arange(record.sig_len) / record.fs, record.p_signal
        numerics = {
            name.strip(", ").lower(): {
                round(t): float(value) for t, value in zip(times, column, strict=True) if math.isfinite(value)
            }
            for name, column in zip(names, values.T, strict=True)
        }
    except Exception as error:  # wfdb has no error of its own for a damaged file
        raise BadInput(f"{path}: cannot be read as a monitor's numerics. Fetch it again.") from error
    if not numerics.keys() & TOLERANCES.keys():
        raise BadInput(f"{path}: has no HR, PULSE or RESP. Give the numerics as BIDMC publishes them.")
    return numerics


def _find(paths: Sequence[Path]) -> list[Path]:
    found = []
    for path in records.folders(paths, ["bidmc"]):
        if path.is_dir():
            inside = [*sorted(path.glob(f"*{CSV_SIGNALS}")), *recording_paths(path)]
        else:
            inside = [path.with_suffix("") if path.suffix == ".hea" else path]
        paired = [record for record in inside if _numerics_file(record).is_file()]
        if not paired:
            raise BadInput(
                f"{path}: no recording with its monitor's numerics is there. Name a WFDB record X that "
                f"has Xn beside it, an X{CSV_SIGNALS} that has X{CSV_NUMERICS}, or a folder of them."
            )
        found += paired
    return found


def _score_record(record: Path, settings: Settings) -> Score:
    numerics = _read_numerics(_numerics_file(record))
    said = [message for message in records.monitored(record, settings) if isinstance(message, Vitals | Alarm)]
    return score(record.name.removesuffix(CSV_SIGNALS), numerics, said)


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    scores = pool.each("Comparing vitals", partial(_score_record, settings=settings), _find(paths), jobs)
    total = pooled(f"all {len(scores)}", scores).row()
    tables = [Table("Seconds that agree with the patient's own monitor", [s.row() for s in scores], total)]
    halves = {
        half: [s for s in scores if s.name.endswith(tuple(digits))]
        for half, digits in (("odd", "13579"), ("even", "02468"))
    }
    if all(halves.values()):
        rows = [pooled(half, members).row() for half, members in halves.items()]
        tables.append(Table("By record number: the methods were fixed on BIDMC 01, 03, 05 and 07", rows))
    return Report(tables, ["No start-up time is left out, and a second with no reading of ours is wrong."])
