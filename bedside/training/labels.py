"""`bedside train labels`: fit the beat labeller's network, and score it on patients left out of the fit."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from bedside import console
from bedside.evaluation import labels as scoring
from bedside.evaluation import records
from bedside.evaluation.reference import Reference
from bedside.evaluation.report import Report
from bedside.training import files
from bedside.training import labels_lessons as teach
from bedside.training.labels_lessons import Lesson
from bedside.training.labels_network import fit
from bus.errors import BadInput
from services.rpeak.labels import votes
from services.rpeak.labels.naming import Namer

FOLDS = 5
MADE_UP = 300  # patients
SAME_PATIENT = {"202": "201"}
VT = "Ventricular_Tachycardia"


def train(data: Path | None, out: Path, seed: int) -> None:
    lessons = gather(data, seed)
    Report(
        [scoring.table("Beat labels, each patient left out of the fit", out_of_fold(data, lessons, seed))]
    ).print()
    files.save(out / votes.MODEL.name, fit(lessons, seed))


def gather(data: Path | None, seed: int) -> list[Lesson]:
    mitdb, vfdb, nstdb, challenge = (
        files.database(data, db) for db in ("mitdb", "vfdb", "nstdb", "challenge2015")
    )
    rng = np.random.default_rng(seed)
    noises = [
        teach.read(nstdb / noise)[0] for noise in ("em", "em", "ma")
    ]  # moving electrodes mimic beats most
    jobs: list[Callable[[], Iterator[Lesson]]] = [
        *(partial(teach.from_mitdb, record, noises, rng) for record in records.labelled([mitdb], [], "atr")),
        *(partial(teach.from_vfdb, record) for record in records.labelled([vfdb], [], "atr")),
        *(partial(teach.from_alarm, *alarm) for alarm in _alarms(challenge)),
        *(partial(teach.made_up, number, rng) for number in range(MADE_UP)),
    ]
    return [
        lesson for some in records.each("Reading beats", lambda job: list(job()), jobs, 1) for lesson in some
    ]


def out_of_fold(data: Path | None, lessons: Sequence[Lesson], seed: int) -> list[tuple[str, scoring.Counts]]:
    """Each record of mitdb, labelled by a network that saw nothing of its patient."""
    patients = [SAME_PATIENT.get(lesson.record, lesson.record) for lesson in lessons]
    folds = np.unique(patients, return_inverse=True)[1] % FOLDS
    whole = np.array([lesson.source == "mitdb" for lesson in lessons])
    scores = []
    with tempfile.TemporaryDirectory() as folder, console.progress("Cross-validating", FOLDS) as done:
        for fold in range(FOLDS):
            path = Path(folder, f"{fold}.onnx")
            path.write_bytes(fit(list(compress(lessons, folds != fold)), seed))
            for lesson in compress(lessons, (folds == fold) & whole):
                polled = votes.poll(votes.load(path), lesson.features)
                beats = Namer().label(lesson.beats, polled, lesson.context)
                reference = Reference.read(files.database(data, "mitdb") / lesson.record, "atr")
                scores.append((lesson.record, scoring.score(reference, beats)))
            done(fold + 1)
    return sorted(scores, key=lambda score: score[0])


def _alarms(folder: Path) -> list[tuple[Path, bool]]:
    """True VT alarms, and false alarms that no tachycardia explains. Even numbers are kept for testing."""
    try:
        rows = [line.split(",") for line in (folder / "ALARMS").read_text().split()]
        return [
            (folder / record, true == "1")
            for record, kind, true in rows
            if int(record[1:-1]) % 2 and (kind == VT or (true == "0" and kind != "Tachycardia"))
        ]
    except (OSError, ValueError) as error:
        raise BadInput(
            f"{folder / 'ALARMS'}: cannot be read as lines of record,type,0 or 1. Fetch it again."
        ) from error
