"""Apnea from SpO2 against scored nights: AUC, and accuracy at 0.5, over all epochs. Null counts as 0."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from bedside import pool
from bedside.evaluation import records
from bedside.evaluation.report import Report, Row, Table, percent
from bedside.plan import Plan
from bus.errors import BadInput
from bus.messages import Apnea, Samples, samples
from bus.settings import Settings
from bus.signals import Role
from services.apnea.oximetry.alarm import LIKELY, ModelAlarm
from services.apnea.oximetry.models import path_of
from services.apnea.oximetry.readings import EPOCH_S
from services.dsp.exact import Flags, Floats

DATABASE, LABELS = "apnea", "epochs"
CONTROL_PER_HOUR = 5  # fewer events than this is no sleep apnea


@dataclass(frozen=True)
class Night:
    name: str
    fs: float
    spo2: Samples
    labels: Flags

    @classmethod
    def read(cls, record: Path) -> "Night":
        path = Path(f"{record}.{LABELS}")
        try:
            marks = b"".join(path.read_bytes().split())
        except OSError as error:
            raise BadInput(f"{path}: {error.strerror}. Name a night whose labels can be read.") from error
        if not marks or marks.strip(b"01"):
            raise BadInput(f"{path}: not epoch labels. Write a 0 or a 1 for each 30 s, 1 for apnea.")
        (playback,) = Plan(files=(str(record),)).open()
        signal, duration_s = playback.bed.signal(Role.SPO2), playback.bed.duration_s or 0.0
        if signal is None:
            raise BadInput(f"{record}: it has no SpO2. Name an oximeter's recording.")
        if not duration_s // EPOCH_S <= len(marks) <= -(-duration_s // EPOCH_S):
            raise BadInput(
                f"{path}: {len(marks)} labels for {duration_s:g} s of signal. Write one for each 30 s."
            )
        data = playback.source.read(Role.SPO2, 0, signal.count_before(duration_s))
        labels = np.frombuffer(marks, np.uint8) == ord("1")
        return cls(record.name, signal.fs, samples(record.name, signal, 0, data), labels)

    @property
    def fingerprint(self) -> str:
        """Of the samples, so it outlasts a change of name. A model file lists those that it was fitted on."""
        return hashlib.sha256(np.nan_to_num(self.spo2.data).astype("<f4").tobytes()).hexdigest()[:16]


@dataclass(frozen=True)
class Score:
    name: str
    labels: Flags
    probabilities: Floats
    """NaN on dropout."""

    @property
    def hours(self) -> float:
        return len(self.labels) * EPOCH_S / 3600

    @property
    def is_control(self) -> bool:
        return bool(self.labels.sum() < CONTROL_PER_HOUR * self.hours)

    def alarms(self) -> int:
        """How often the service's own rule is raised by these probabilities."""
        alarm, onsets = ModelAlarm(), set()
        for number, probability in enumerate(self.probabilities.tolist(), 1):
            alarm.hear(number * EPOCH_S, None if np.isnan(probability) else probability)
            onsets.add(alarm.onset)
        return len(onsets - {None})


def auc(labels: Flags, probabilities: Floats) -> float | None:
    """The chance that an apnea epoch outscores a normal one, a tie counting as half."""
    normal, apnea = np.sort(probabilities[~labels]), probabilities[labels]
    beaten = normal.searchsorted(apnea, "left") + normal.searchsorted(apnea, "right")
    return float(beaten.mean() / (2 * len(normal))) if len(normal) and len(apnea) else None


def figures(scores: Sequence[Score]) -> Row:
    labels = np.concatenate([score.labels for score in scores])
    probabilities = np.nan_to_num(np.concatenate([score.probabilities for score in scores]))
    called, area = probabilities >= LIKELY, auc(labels, probabilities)
    return {
        "epochs": len(labels),
        "AUC %": None if area is None else 100 * area,
        "accuracy %": percent(int(np.sum(called == labels)), len(labels)),
        "Se %": percent(int(np.sum(called & labels)), int(labels.sum())),
        "Sp %": percent(int(np.sum(~called & ~labels)), int(np.sum(~labels))),
    }


def _row(name: str, scores: Sequence[Score]) -> Row:
    hours = sum(score.hours for score in scores)
    return {
        "night": name,
        **figures(scores),
        "null": sum(int(np.isnan(score.probabilities).sum()) for score in scores),
        "labelled /h": sum(int(score.labels.sum()) for score in scores) / hours,
        "found /h": sum(int(np.sum(score.probabilities >= LIKELY)) for score in scores) / hours,
        "alarms /h": sum(score.alarms() for score in scores) / hours,
    }


def tables(title: str, scores: Sequence[Score]) -> list[Table]:
    groups = {
        "controls": [score for score in scores if score.is_control],
        "patients": [score for score in scores if not score.is_control],
    }
    return [
        Table(title, [_row(score.name, [score]) for score in scores], _row(f"all {len(scores)}", scores)),
        Table(
            f"By group: a control has under {CONTROL_PER_HOUR} labelled epochs an hour",
            [
                _row(f"{len(group)} {name}", group) | {"alarmed": sum(one.alarms() > 0 for one in group)}
                for name, group in groups.items()
                if group
            ],
        ),
    ]


def _score(record: Path, settings: Settings) -> tuple[Score, str]:
    night = Night.read(record)
    probabilities = np.full(len(night.labels), np.nan)
    for message in records.monitored(record, settings, ["apnea"]):
        if isinstance(message, Apnea) and message.probability is not None:
            probabilities[round(message.t / EPOCH_S) - 1] = message.probability
    return Score(night.name, night.labels, probabilities), night.fingerprint


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    found = records.labelled(paths, [DATABASE], LABELS)
    results = pool.each("Scoring nights", partial(_score, settings=settings), found, jobs)
    model = path_of(settings.apnea.model).read_bytes()
    seen = sum(fingerprint.encode() in model for _, fingerprint in results)
    note = (
        f"The model was fitted on {seen} of these {len(found)} nights, so the figures flatter it. "
        "`bedside train apnea` gives them for people who were held out."
        if seen
        else "The model does not list any of these nights among those that it was fitted on."
    )
    title = f"Apnea in 30 s epochs, by the model {settings.apnea.model}"
    return Report(tables(title, [score for score, _ in results]), [note])
