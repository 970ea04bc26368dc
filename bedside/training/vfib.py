"""`bedside train vfib`: the network, and how it does on patients that it never saw."""

import tempfile
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bedside import console
from bedside.evaluation import vfib
from bedside.evaluation.reference import Reference, Span
from bedside.evaluation.report import Report
from bedside.training import files, vfib_network, vfib_tapes
from bedside.training.vfib_synthetic import synthetic
from bus.settings import Settings
from services.dsp.model import Model
from services.rpeak.leads import FS
from services.rpeak.rhythms import strips
from services.rpeak.rhythms.ventricular import Ventricles, evidence

FOLDS = 3


def fold_of(patient: str) -> int:
    return zlib.crc32(patient.encode()) % FOLDS


def held_out(record: Path, network: Model) -> vfib.Score:
    """A record through the monitor's own strips and rule, with `network` in place of the shipped one."""
    leads = vfib_tapes.conditioned(record)
    cutter, ventricles = strips.StripCutter(len(leads)), Ventricles()
    looks = strips.looks(cutter.push(leads), network)
    present = [ventricles.judge(found) == "present" for found in evidence(looks).tolist()]
    changes = [cutter.needs(int(at)) / FS for at in np.flatnonzero(np.diff([False, *present, False]))]
    active: list[Span] = list(zip(changes[::2], changes[1::2], strict=True))
    reference, end = Reference.read(record, "atr"), leads.shape[1] / FS
    # `vtach` owes nothing to this network, but its beat labeller has seen mitdb.
    alarms = vfib.alarms(record, Settings())[0] if record.parent.name != "mitdb" else {}
    return vfib.score(record.name, reference, alarms | {"vfib": active}, end)


def cross_validated(data: Path | None, tapes: Sequence[vfib_tapes.Tape], seed: int) -> Report:
    found = {name: vfib_tapes.annotated_records(data, name) for name in ("vfdb", "cudb", "mitdb")}
    scores: dict[Path, vfib.Score] = {}
    with console.progress("Cross-validating", FOLDS) as done, tempfile.TemporaryDirectory() as folder:
        for fold in range(FOLDS):
            path = Path(folder, f"{fold}.onnx")
            others = [tape for tape in tapes if not tape.patient or fold_of(tape.patient) != fold]
            path.write_bytes(vfib_network.fit(others, seed))
            for record in (record for database in found.values() for record in database):
                if fold_of(vfib_tapes.patient_of(record)) == fold:
                    scores[record] = held_out(record, strips.network(path))
            done(fold + 1)
    groups = {"mitdb": found["mitdb"], "vfdb and cudb": found["vfdb"] + found["cudb"]}
    return Report(
        [
            vfib.table(f"{name}, out of fold", [scores[one] for one in group])
            for name, group in groups.items()
        ],
        [f"{FOLDS} folds by patient. In mitdb, which the labeller learned from, only `vfib` counts."],
    )


def train(data: Path | None, out: Path, seed: int) -> None:
    tapes = vfib_tapes.recorded(data) + synthetic(np.random.default_rng(seed))
    files.save(out / strips.MODEL.name, vfib_network.fit(tapes, seed))
    cross_validated(data, tapes, seed).print()
