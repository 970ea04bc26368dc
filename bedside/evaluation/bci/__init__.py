"""The BCI on recordings that it was not trained on, leaving out each of a person's in turn."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from bedside import pool
from bedside.evaluation.bci import comparison, live, people, tables
from bedside.evaluation.report import Report
from bedside.training import bci
from bedside.training.bci import lessons
from bus.settings import Settings
from services.dsp.exact import Flags

_SESSIONS = {1: "With new trials a class, one recording held out", 2: "The same, two held out as one session"}


class _Result(NamedTuple):
    folds: list[tables.Fold]
    curves: dict[int, list[dict[tuple[str, int], Flags]]]


def _score(person: people.Person, settings: Settings) -> _Result:
    playbacks, classes = person.open()
    taught = lessons.read(playbacks, classes, "recentred")
    trials = [lesson.trials for lesson in lessons.read(playbacks, classes, "hist")]
    folds = []
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "decoder.json")
        with_model = replace(settings, bci=replace(settings.bci, model=str(model)))
        for i, playback in enumerate(playbacks):
            model.write_bytes(bci.fit(taught[:i] + taught[i + 1 :], "recentred").to_json())
            ours, recorded, spliced = live.play(playback, classes, with_model)
            theirs = comparison.wrong(trials[:i] + trials[i + 1 :], trials[i], [0])
            wrong = {method: errors for (method, _), errors in theirs.items()} | {tables.OURS: ours}
            folds.append(tables.Fold(playback.bed.name, playback is playbacks[-1], wrong, recorded, spliced))
    return _Result(folds, {held_out: comparison.curves(trials, held_out) for held_out in _SESSIONS})


def evaluate(paths: Sequence[Path], settings: Settings, *, jobs: int | None = None) -> Report:
    found = people.find(paths)
    results = pool.each("Decoding", partial(_score, settings=settings), found, jobs)
    folds = [fold for result in results for fold in result.folds]
    shown = [tables.by_recording(folds), tables.by_method(folds)]
    for held_out, title in _SESSIONS.items():
        if curves := [fold for result in results for fold in result.curves[held_out]]:
            shown.append(tables.by_new_trials(title, curves))
    for kind, what in (
        ("recorded", f"single trials of {lessons.IMAGERY_S[1]:g} s, as recorded"),
        ("spliced", f"imagery spliced to {live.CALL_LENGTH_S:g} s"),
    ):
        calls = {
            person.name: [getattr(fold, kind) for fold in result.folds]
            for person, result in zip(found, results, strict=True)
        }
        shown.append(tables.by_calls(f"Calls of {settings.bci.call_s:g} s from {what}", calls))
    notes = [
        "Intervals are 95%. They take these people as given, and say nothing of others.",
        "A dash: the method needs new trials, or the session has too few to leave any for the test.",
    ]
    if comparison.PEER not in folds[0].wrong:
        notes.append(f"{comparison.PEER}: not run. In the checkout, run: pip install '.[bench]'")
    return Report(shown, notes)
