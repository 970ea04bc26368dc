"""Bedside's beat detector beside wfdb's XQRS, SleepECG and NeuroKit2: one run, one scoring rule.

    pip install -e '.[bench]'
    python benchmarks/qrs.py [PATH...] [--records 100,203] [--json OUT.json]

The peers work offline on one lead, with their default settings. Bedside streams, and is shown on that
same lead, on all the leads, and as the whole monitor. Only the last is timed with reading its file.
"""

import os

# Before numpy loads: spinning threads would count as CPU time.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import importlib
import importlib.util
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import numpy.typing as npt
from wfdb import processing

from bedside import console, monitor, outputs
from bedside.evaluation import qrs, records
from bedside.evaluation.reference import Reference
from bedside.evaluation.report import JSON_STARTS, Report, Row, Table
from bus.errors import BadInput, unknown
from bus.messages import Beat, Bed, Message, samples
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Block, Role, Signal
from services.rpeak.core import make_core
from simulator.readers import open_recording

PEERS = ("sleepecg", "neurokit2")
_WARM_UP_S = 30  # of signal, untimed: imports, caches and models load here


@dataclass(frozen=True)
class Ecg:
    record: Path
    signal: Signal
    mv: Block

    @classmethod
    def read(cls, record: Path) -> "Ecg":
        source = open_recording(record)
        signal = Bed("", source.signals).signal(Role.ECG)
        if signal is None:
            raise BadInput(f"{record}: holds no ECG. Leave it out with --records.")
        return cls(record, signal, source.read(Role.ECG, 0, signal.count_before(source.duration_s)))

    def first_lead(self) -> "Ecg":
        signal = msgspec.structs.replace(self.signal, channels=self.signal.channels[:1])
        return Ecg(self.record, signal, self.mv[:1])


Lead = npt.NDArray[np.float64]
Detector = Callable[[Ecg], list[Beat]]


def _beats(said: Iterable[Message]) -> list[Beat]:
    return [message for message in said if isinstance(message, Beat)]


def core(ecg: Ecg) -> list[Beat]:
    fs, count = ecg.signal.fs, ecg.mv.shape[1]
    detector = make_core(Setup(Bed("bed", (ecg.signal,)), Settings()))
    assert detector
    said: list[Message] = []
    size = round(monitor.BLOCK_S * fs)
    for index in range(0, count, size):
        block = samples("bed", ecg.signal, index, ecg.mv[:, index : index + size])
        said += detector.step([block], block.t_emit)
    return _beats([*said, *detector.flush(count / fs)])


def _offline(find: Callable[[Lead, float], Any], ecg: Ecg) -> list[Beat]:
    """An offline detector says nothing until the recording is over."""
    fs = ecg.signal.fs
    return [
        Beat(t=peak / fs, t_emit=ecg.mv.shape[1] / fs) for peak in np.sort(find(ecg.mv[0].astype(float), fs))
    ]


def _neurokit(mv: Lead, fs: float) -> Any:
    kit = importlib.import_module("neurokit2")
    return kit.ecg_findpeaks(kit.ecg_clean(mv, sampling_rate=fs), sampling_rate=fs)["ECG_R_Peaks"]


def _sleepecg(mv: Lead, fs: float) -> Any:
    return importlib.import_module("sleepecg").detect_heartbeats(mv, fs)


OURS: dict[str, Detector] = {
    "Bedside core, first lead": lambda ecg: core(ecg.first_lead()),
    "Bedside core, all leads": core,
    "Bedside, whole monitor": lambda ecg: _beats(records.monitored(ecg.record, Settings())),
}


def peers() -> dict[str, Detector]:
    if missing := [name for name in PEERS if not importlib.util.find_spec(name)]:
        raise BadInput(f"{' and '.join(missing)} must be installed. Run: pip install -e '.[bench]'")
    return {
        f"wfdb XQRS {version('wfdb')}": partial(_offline, partial(processing.xqrs_detect, verbose=False)),
        f"SleepECG {version('sleepecg')}": partial(_offline, _sleepecg),
        f"NeuroKit2 {version('neurokit2')}": partial(_offline, _neurokit),
    }


def compare(found: Sequence[Path], detectors: dict[str, Detector], from_s: float = qrs.LEARNING_S) -> Report:
    """CPU time is given as a ratio to that of the first detector. They take turns on each record."""
    scores: dict[str, list[qrs.Score]] = {name: [] for name in detectors}
    cpu_s = dict.fromkeys(detectors, 0.0)
    signal_s, notes = 0.0, []

    def attempt(name: str, ecg: Ecg) -> list[Beat]:
        try:
            return detectors[name](ecg)
        except Exception as error:  # a peer that gives up on a record has found no beat in it
            if name in OURS:
                raise
            notes.append(f"{name} failed on {ecg.record.name}, and is scored with no beats: {error}")
            return []

    with console.progress("Comparing", len(found)) as done:
        for number, record in enumerate(found):
            ecg, reference = Ecg.read(record), Reference.read(record, "atr")
            signal_s += ecg.mv.shape[1] / ecg.signal.fs
            for name in detectors:
                if not number:
                    attempt(name, replace(ecg, mv=ecg.mv[:, : round(_WARM_UP_S * ecg.signal.fs)]))
                started = time.process_time()
                beats = attempt(name, ecg)
                cpu_s[name] += time.process_time() - started
                scores[name].append(qrs.score(record.name, reference, beats, from_s))
            done(number + 1)

    by_record: list[Row] = [
        {"record": record.name, **{name: some[number].row()["F1 %"] for name, some in scores.items()}}
        for number, record in enumerate(found)
    ]
    totals: list[Row] = [
        {
            "detector": name,
            **{key: cell for key, cell in qrs.pooled(some).row().items() if key != "record"},
            "CPU ratio": cpu_s[name] / next(iter(cpu_s.values())),
            "times real time": round(signal_s / cpu_s[name]),
        }
        for name, some in scores.items()
    ]
    tables = [
        Table("F1 % by record", by_record),
        Table(f"{len(found)} records, from {from_s:g} s on", totals),
    ]
    return Report(tables, list(dict.fromkeys(notes)))


def chosen(paths: Sequence[Path], names: str) -> list[Path]:
    found = records.labelled(paths, ["mitdb"], "atr")
    known, wanted = (
        [record.name for record in found],
        [name.strip() for name in names.split(",") if name.strip()],
    )
    for name in wanted:
        if name not in known:
            raise BadInput(f"--records: {unknown('record', name, known)}")
    return [record for record in found if record.name in wanted or not wanted]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "paths", nargs="*", type=Path, help="records or folders; left out, $BEDSIDE_DATA/mitdb"
    )
    parser.add_argument("--records", default="", metavar="NAME,...", help="only these")
    parser.add_argument("--json", type=Path, metavar="OUT.json", help="also write the tables as JSON")
    given = parser.parse_args()
    try:
        if given.json:
            outputs.check(given.json, "--json", [], JSON_STARTS)
        report = compare(chosen(given.paths, given.records), OURS | peers())
        report.print()
        if given.json:
            outputs.write(given.json, "--json", [], JSON_STARTS, report.to_json())
    except BadInput as error:
        console.warn(str(error))
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
