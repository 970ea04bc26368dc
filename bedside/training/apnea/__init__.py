"""`bedside train apnea`: both models, and how they and the paper's baselines do on people held out."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from torch import nn

from bedside import console
from bedside.evaluation import apnea, records
from bedside.evaluation.apnea import Night, Score
from bedside.evaluation.report import Report, Row, Table
from bedside.training import files
from bedside.training.apnea import baselines, lessons, networks
from bedside.training.apnea.lessons import Lessons, Rows
from bus.errors import BadInput
from services.apnea.oximetry.models import DEFAULT, ZLEEPNET
from services.dsp.exact import Floats

FOLDS = 5
PAPER_TEST_SHARE = 0.3  # one of the paper's splits
RESAMPLES = 200  # of people, for an interval

Predict = Callable[[Rows], Floats]


class Study:
    """The nights, one a person, as each design sees them. People are named by their place in the list."""

    def __init__(self, nights: Sequence[Night], seed: int) -> None:
        self.nights, self._seed = nights, seed
        rng = np.random.default_rng(seed)
        self.images = [lessons.shown(ZLEEPNET, lessons.epochs_of(n), n.labels) for n in nights]
        self.rows = [lessons.shown(DEFAULT, lessons.epochs_of(n), n.labels) for n in nights]
        self._rough = [lessons.roughened(DEFAULT, night, rng) for night in nights]
        self._calm = list(lessons.calm(DEFAULT, rng))
        # Dealt out in order of severity, so that each fold has its share of controls.
        order = np.argsort([night.labels.mean() for night in nights], kind="stable")
        self.folds = [order[fold::FOLDS].tolist() for fold in range(FOLDS)]

    def default(self, people: Sequence[int], **effort: int) -> nn.Module:
        parts = [kind[person] for kind in (self.rows, self._rough) for person in people]
        return networks.default(lessons.joined(parts + self._calm), self._seed, **effort)

    def zleepnet(self, people: Sequence[int]) -> nn.Module:
        return networks.zleepnet(lessons.joined([self.images[person] for person in people]), self._seed)

    def baseline(self, name: str, people: Sequence[int]) -> Predict:
        return baselines.fit(name, lessons.joined([self.images[person] for person in people]), self._seed)

    def by_person(self, fit: Callable[[list[int]], Predict], shown: Sequence[Lessons]) -> list[Score]:
        """Each night, scored by a model that was fitted without that person."""
        scores = {}
        for fold in self.folds:
            predict = fit([person for person in range(len(self.nights)) if person not in fold])
            for person in fold:
                scores[person] = shown[person].score(self.nights[person], predict(shown[person].inputs))
        return [scores[person] for person in sorted(scores)]

    def by_sample(self) -> Score:
        """ZleepNet the paper's way: everyone's epochs are shuffled together before the split."""
        everyone = lessons.joined(self.images)
        tested = np.random.default_rng(self._seed).random(len(everyone.inputs)) < PAPER_TEST_SHARE
        network = networks.zleepnet(everyone.only(~tested), self._seed)
        return Score("", everyone.labels[tested, 0] > 0, networks.predict(network, everyone.inputs[tested]))


def _interval(scores: Sequence[Score], seed: int) -> str:
    draws = np.random.default_rng(seed).integers(len(scores), size=(RESAMPLES, len(scores)))
    rows = [apnea.figures([scores[person] for person in draw]) for draw in draws]
    spans = {
        name: np.nanpercentile(np.array([row[name] for row in rows], float), [2.5, 97.5])
        for name in ("AUC %", "accuracy %")
    }
    return ", ".join(f"{name} {low:.1f} to {high:.1f}" for name, (low, high) in spans.items())


def compared(study: Study, seed: int) -> Report:
    methods: dict[str, tuple[Callable[[list[int]], Predict], Sequence[Lessons]]] = {
        **{name: (partial(study.baseline, name), study.images) for name in baselines.BASELINES},
        ZLEEPNET.name: (lambda people: partial(networks.predict, study.zleepnet(people)), study.images),
        DEFAULT.name: (lambda people: partial(networks.predict, study.default(people)), study.rows),
    }
    scores = {}
    with console.progress("Cross-validating", len(methods)) as done:
        for name, method in methods.items():
            scores[name] = study.by_person(*method)
            done(len(scores))
    rows: list[Row] = [
        {"method": name, "split by": "person", **apnea.figures(s)} for name, s in scores.items()
    ]
    rows.append({"method": ZLEEPNET.name, "split by": "sample", **apnea.figures([study.by_sample()])})
    best = scores[DEFAULT.name]
    return Report(
        [*apnea.tables("The default model, on people held out", best), Table("The methods compared", rows)],
        [f"{FOLDS} folds by person. The default model's 95% interval over people: {_interval(best, seed)}."],
    )


def read_nights(data: Path | None) -> list[Night]:
    folder = files.database(data, apnea.DATABASE)
    nights = [Night.read(record) for record in records.labelled([folder], [], apnea.LABELS)]
    if sum(bool(night.labels.any()) for night in nights) < FOLDS:
        raise BadInput(f"{folder}: too few nights to hold people out. Give at least {FOLDS} that have apnea.")
    for night in nights:
        if np.isnan(lessons.epochs_of(night)).mean() >= 0.5:
            raise BadInput(f"{folder / night.name}: it is mostly dropout. Take it out of the folder.")
    return nights


def train(data: Path | None, out: Path, seed: int) -> None:
    study = Study(read_nights(data), seed)
    everyone, fingerprints = range(len(study.nights)), [night.fingerprint for night in study.nights]
    for design, fit in ((DEFAULT, study.default), (ZLEEPNET, study.zleepnet)):
        files.save(out / design.shipped.name, networks.to_onnx(fit(everyone), design, fingerprints))
    compared(study, seed).print()
