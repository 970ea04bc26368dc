"""Beats against the reference: one to one within 150 ms, from 5 minutes on, outside fibrillation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from bedside import pool
from bedside.evaluation import annotations, records
from bedside.evaluation.reference import Reference, Times, inside
from bedside.evaluation.report import Report, Row, Table, percent
from bus.messages import Beat
from bus.settings import Settings

TOLERANCE_S = 0.15
LEARNING_S = 300.0  # ANSI/AAMI EC57 leaves a detector the first five minutes
PROMPT_S = 0.35


@dataclass(frozen=True)
class Score:
    name: str
    found: int
    false: int
    missed: int
    prompt: int
    """Of all the beats that were reported in the scored time, those within `PROMPT_S` of their R peak."""

    def row(self) -> Row:
        reported, true = self.found + self.false, self.found + self.missed
        return {
            "record": self.name,
            "beats": true,
            "missed": self.missed,
            "false": self.false,
            "Se %": percent(self.found, true),
            "+P %": percent(self.found, reported),
            "F1 %": percent(2 * self.found, true + reported),
            "within 350 ms %": percent(self.prompt, reported),
        }


def pairs(reference: Times, reported: Times) -> list[tuple[int, int]]:
    """As many one-to-one matches as there can be. Both lists are in order of time."""
    matched, i, j = [], 0, 0
    while i < len(reference) and j < len(reported):
        gap = reported[j] - reference[i]
        if abs(gap) <= TOLERANCE_S + 1e-9:
            matched.append((i, j))
            i, j = i + 1, j + 1
        elif gap < 0:
            j += 1
        else:
            i += 1
    return matched


def score(name: str, reference: Reference, beats: Sequence[Beat], from_s: float = LEARNING_S) -> Score:
    left_out = [(-math.inf, from_s - 1e-9), *reference.fibrillation()]
    true, _ = reference.beats()
    reported = np.array([beat.t for beat in beats])
    true, scored = true[~inside(true, left_out)], ~inside(reported, left_out)
    delays = np.array([beat.t_emit - beat.t for beat in beats])[scored]
    found = len(pairs(true, reported[scored]))
    return Score(name, found, len(delays) - found, len(true) - found, int(np.sum(delays <= PROMPT_S)))


def pooled(scores: Sequence[Score]) -> Score:
    counts = (sum(getattr(s, field) for s in scores) for field in ("found", "false", "missed", "prompt"))
    return Score(f"all {len(scores)}", *counts)


def _score_record(
    record: Path, settings: Settings, annotator: str, from_s: float, folder: Path | None
) -> Score:
    reference = Reference.read(record, annotator)
    beats = [
        message for message in records.monitored(record, settings, ["rpeak"]) if isinstance(message, Beat)
    ]
    if folder:
        annotations.write(folder, record, annotator, beats)
    return score(record.name, reference, beats, from_s)


def evaluate(
    paths: Sequence[Path],
    settings: Settings,
    *,
    annotator: str = "atr",
    from_s: float = LEARNING_S,
    jobs: int | None = None,
    annotations_to: Path | None = None,
) -> Report:
    found = records.labelled(paths, ["mitdb"], annotator)
    if annotations_to:
        annotations.prepare(annotations_to, found, annotator)
    work = partial(
        _score_record, settings=settings, annotator=annotator, from_s=from_s, folder=annotations_to
    )
    scores = pool.each("Finding beats", work, found, jobs)
    total = pooled(scores)
    notes = (
        [] if total.found + total.missed else [f"No reference beat comes after {from_s:g} s. Try --from 0."]
    )
    if annotations_to:
        notes.append(f"The beats are in {annotations_to}, as RECORD.{annotations.EXTENSION}.")
    title = (
        f"Beats by {settings.services.rpeak or settings.rpeak.method.upper()}, scored from {from_s:g} s on"
    )
    return Report([Table(title, [s.row() for s in scores], total.row())], notes)
