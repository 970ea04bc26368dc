"""Table 1 of Wei and Dai: real normal beats, brought so close that each P overlaps the T before it."""

import itertools
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bedside import pool
from bedside.evaluation.pwave import trial
from bedside.evaluation.reference import Reference
from bedside.evaluation.report import Row, Table, percent
from bus.settings import Settings
from bus.signals import Block, Channel, Role, Signal
from services.dsp.exact import Floats
from services.pwave.strips import chord
from simulator.readers import open_recording
from simulator.source import Source

ANNOTATOR = "pu0"
PAPER = {  # overlap in ms: NMSE and CCI
    20: {"map": (0.07, 0.97), "subtraction": (0.19, 0.93)},
    32: {"map": (0.14, 0.93), "subtraction": (0.29, 0.90)},
    44: {"map": (0.27, 0.88), "subtraction": (0.42, 0.87)},
    56: {"map": (0.40, 0.86), "subtraction": (0.54, 0.85)},
}
UNTOUCHED = 110  # beats at the start, of which the monitor learns from 100
FUSED = 100
EVERY = 4  # beats, so that a fused one is premature against those around it
PATTERN = ["t", ")", "(", "p", ")", "(", "N"]

Scores = dict[tuple[int, str], list[trial.Score]]
"""By overlap and method."""


class Gap(NamedTuple):
    """Sample numbers around one T-P segment."""

    t_off: int
    p_on: int
    p_off: int


class Spliced(Source):
    """A recording with the T-P segments cut out, and the two sides of each cut added over `overlap`."""

    name = "spliced"

    def __init__(self, signal: Signal, mv: Floats, gaps: Sequence[Gap], overlap: int) -> None:
        self.truths: list[tuple[Floats, Floats]] = []
        """The times and the samples of each moved P wave, in the first lead."""
        pieces, start, length, offset = [], 0, 0, np.zeros((len(mv), 1))
        for t_off, p_on, p_off in gaps:
            piece = mv[:, start : t_off + 1] + offset
            piece[:, -overlap:] += mv[:, p_on + 1 : p_on + 1 + overlap] - mv[:, [p_on]]
            pieces.append(piece)
            start, length = p_on + 1 + overlap, length + piece.shape[1]
            offset = offset + mv[:, [t_off]] - mv[:, [p_on]]
            wave = mv[0, p_on : p_off + 1]
            t = (length - overlap - 1 + np.arange(len(wave))) / signal.fs
            self.truths.append((t, wave - chord(wave)))
        pieces.append(mv[:, start : start + round(2 * signal.fs)] + offset)
        self._mv = np.concatenate(pieces, axis=1).astype(np.float32)
        self.signals = (Signal(Role.ECG, signal.fs, tuple(Channel(c.name) for c in signal.channels)),)
        self.duration_s = self._mv.shape[1] / signal.fs

    def read(self, role: Role, start: int, stop: int) -> Block:
        held = self._mv[:, start:stop]
        return np.pad(held, ((0, 0), (0, stop - start - held.shape[1])), constant_values=np.nan)


def gaps_of(reference: Reference, fs: float) -> list[Gap]:
    """One every `EVERY` beats, or at the next beat that has all its boundaries marked."""
    at, gaps, wait = np.rint(reference.t * fs).astype(int).tolist(), [], UNTOUCHED
    for number, symbol in enumerate(reference.symbols):
        wait -= symbol == "N"
        marked = reference.symbols[max(number + 1 - len(PATTERN), 0) : number + 1] == PATTERN
        if wait <= 0 and marked and at[number - 5] < at[number - 4]:
            gaps.append(Gap(at[number - 5], at[number - 4], at[number - 2]))
            wait = EVERY
    return gaps[:FUSED]


def _scores(record: Path, settings: Settings) -> Scores:
    signal, mv = trial.ecg_of(open_recording(record))
    gaps = gaps_of(Reference.read(record, ANNOTATOR), signal.fs)
    heights = sum((np.ptp(mv[:, gap.p_on : gap.p_off + 1], axis=1) for gap in gaps), np.zeros(len(mv)))
    mv = mv[np.argsort(-heights)]  # the paper scores the lead with the more evident P waves
    scores: Scores = {}
    for overlap_ms in PAPER:
        spliced = Spliced(signal, mv, gaps, round(overlap_ms * signal.fs / 1000))
        for name, waves in trial.recovered(spliced, settings).items():
            scores[overlap_ms, name] = [trial.score(waves, *truth) for truth in spliced.truths]
    return scores


def _summary(overlap_ms: int, name: str, results: Sequence[Scores]) -> Row:
    scores = [score for result in results for score in result[overlap_ms, name]]
    nmse, cci = PAPER[overlap_ms].get(name, (None, None))
    return {
        "overlap ms": overlap_ms,
        "method": name,
        "found %": percent(sum(score.off_s < np.inf for score in scores), len(scores)),
        "NMSE": trial.mean([score.error for score in scores]),
        "with the root": trial.mean([score.error**0.5 for score in scores]),
        "levelled": trial.mean([score.levelled_error for score in scores]),
        "paper's NMSE": nmse,
        "CCI": trial.mean([score.cci for score in scores]),
        "paper's CCI": cci,
    }


def _by_record(name: str, results: Sequence[Scores]) -> Row:
    row: Row = {"record": name, "waves": sum(len(result[min(PAPER), "map"]) for result in results)}
    for overlap_ms in PAPER:
        summary = _summary(overlap_ms, "map", results)
        row |= {f"{figure} {overlap_ms}": summary[figure] for figure in ("NMSE", "CCI")}
    return row


def tables(found: Sequence[Path], settings: Settings, jobs: int | None) -> list[Table]:
    results = pool.each("Fusing P and T waves", partial(_scores, settings=settings), found, jobs)
    rows = [_by_record(record.name, [result]) for record, result in zip(found, results, strict=True)]
    summaries = [_summary(*pair, results) for pair in itertools.product(PAPER, trial.METHODS)]
    return [
        Table("MAP on spliced beats, by overlap in ms", rows, _by_record(f"all {len(found)}", results)),
        Table("Table 1: spliced beats", summaries),
    ]
