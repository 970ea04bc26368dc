"""`bedside train labels`: fit the beat labeller's network, and score it on patients left out of the fit."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from bedside import console, pool
from bedside.evaluation import labels as scoring
from bedside.evaluation import records
from bedside.evaluation.challenge import cases
from bedside.evaluation.reference import Reference
from bedside.evaluation.report import Report, Table
from bedside.training import files, labels_alarms
from bedside.training import labels_lessons as teach
from bedside.training.labels_alarms import LeftOut
from bedside.training.labels_lessons import Lesson
from bedside.training.labels_network import fit
from bus.messages import Beat
from services.rpeak.labels import votes
from services.rpeak.labels.naming import Namer

FOLDS = 5
MADE_UP = 300  # patients
SAME_PATIENT = {"202": "201"}

Labelled = dict[str, tuple[int, list[Beat]]]
"""By record: its fold, and its beats."""


def train(data: Path | None, out: Path, seed: int) -> None:
    lessons = gather(data, seed)
    labelled = out_of_fold(lessons, seed)
    Report([beat_scores(data, labelled), *alarm_scores(data, labelled)]).print()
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
        *(partial(teach.from_alarm, case) for case in cases(challenge)),
        *(partial(teach.made_up, number, rng) for number in range(MADE_UP)),
    ]
    return [
        lesson for some in pool.each("Reading beats", lambda job: list(job()), jobs, 1) for lesson in some
    ]


def out_of_fold(lessons: Sequence[Lesson], seed: int) -> Labelled:
    """Each whole record, labelled by a network that saw nothing of its patient."""
    patients = [SAME_PATIENT.get(lesson.record, lesson.record) for lesson in lessons]
    folds = np.unique(patients, return_inverse=True)[1] % FOLDS
    whole = np.array([lesson.source in ("mitdb", "alarms") for lesson in lessons])
    labelled = {}
    with tempfile.TemporaryDirectory() as folder, console.progress("Cross-validating", FOLDS) as done:
        for fold in range(FOLDS):
            path = Path(folder, f"{fold}.onnx")
            path.write_bytes(fit(list(compress(lessons, folds != fold)), seed))
            network = votes.load(path)
            for lesson in compress(lessons, (folds == fold) & whole):
                polled = votes.poll(network, lesson.features)
                named = map(Namer().label, lesson.beats, polled.tolist(), lesson.context.tolist())
                labelled[lesson.record] = fold, list(named)
            done(fold + 1)
    return labelled


def beat_scores(data: Path | None, labelled: Labelled) -> Table:
    scores = [
        (record.name, scoring.score(Reference.read(record, "atr"), labelled[record.name][1]))
        for record in records.labelled([files.database(data, "mitdb")], [], "atr")
    ]
    return scoring.table("Beat labels, each patient left out of the fit", scores)


def alarm_scores(data: Path | None, labelled: Labelled) -> list[Table]:
    """A record with no beat taught nothing, so any fold will do for it."""
    found = cases(files.database(data, "challenge2015"))
    return labels_alarms.tables([LeftOut(case, *labelled.get(case.record.name, (0, []))) for case in found])
