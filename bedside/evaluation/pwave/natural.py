"""Table 2 of Wei and Dai: real premature atrial beats, against the P wave of the beat before."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bedside import pool
from bedside.evaluation.pwave import trial
from bedside.evaluation.reference import Reference
from bedside.evaluation.report import Row, Table
from bus.messages import PWave
from bus.settings import Settings
from services.pwave.strips import chord
from simulator.readers import open_recording

PAPER = {  # beats, and the CCI of MAP and of subtraction
    "100": (33, 0.77, 0.74),
    "108": (3, 0.96, 0.85),
    "202": (30, 0.54, 0.29),
    "213": (25, 0.89, 0.25),
    "220": (73, 0.83, 0.62),
    "223": (61, 0.80, 0.37),
    "233": (6, 0.80, 0.63),
}
PAPER_IN_ALL = (231, 0.79, 0.50)
ATRIAL = ("A", "a")
LAGS_S = np.arange(-6, 7) * 0.004  # the paper does not say how it lines the two waves up


class Result(NamedTuple):
    beats: int
    """Premature atrial ones that follow a normal beat, whether or not their P lies on its T."""
    ccis: dict[str, list[list[float]]]
    """By method and wave, at each of `LAGS_S`."""
    others: dict[str, int]
    """Waves before a beat that the reference does not call premature and supraventricular."""


def _result(record: Path, settings: Settings) -> Result:
    source = open_recording(record)
    signal, mv = trial.ecg_of(source)
    t = np.arange(mv.shape[1]) / signal.fs
    peaks_s, symbols = Reference.read(record, "atr").beats()
    atrial = [n for n in range(1, len(symbols)) if symbols[n] in ATRIAL and symbols[n - 1] == "N"]
    found: dict[str, dict[int, PWave]] = {
        name: {int(np.searchsorted(peaks_s[:-1], wave.t)): wave for wave in waves}
        for name, waves in trial.recovered(source, settings).items()
    }

    def compare(wave: PWave, number: int) -> list[float]:
        """`mean` marks the usual P-R interval, which finds the P wave of the beat before."""
        nearest = min(found["mean"], key=lambda other: abs(other - number))
        start_s = peaks_s[number - 1] + found["mean"][nearest].t_start - peaks_s[nearest]
        usual_s = start_s + trial.times(wave) - wave.t_start
        before = np.interp(usual_s + LAGS_S[:, None], t, mv[0])
        return [trial.correlation(np.array(wave.samples), row) for row in before - chord(before)]

    ccis = {
        name: [compare(waves[n], n) for n in atrial if n in waves and found["mean"]]
        for name, waves in found.items()
    }
    others = {name: sum(symbols[n] not in (*ATRIAL, "S") for n in waves) for name, waves in found.items()}
    return Result(len(atrial), ccis, others)


def _row(name: str, method: str, results: Sequence[Result], paper: tuple[int, float, float]) -> Row:
    ccis = [wave for result in results for wave in result.ccis[method]]
    return {
        "record": name,
        "method": method,
        "beats": sum(result.beats for result in results),
        "found": len(ccis),
        "on other beats": sum(result.others[method] for result in results),
        "CCI": trial.mean([wave[len(LAGS_S) // 2] for wave in ccis]),
        "at the best lag": trial.mean([max(wave) for wave in ccis]),
        "paper's beats": paper[0],
        "paper's CCI": {"map": paper[1], "subtraction": paper[2]}.get(method),
    }


def tables(found: Sequence[Path], settings: Settings, jobs: int | None) -> list[Table]:
    results = pool.each("Recovering P waves", partial(_result, settings=settings), found, jobs)
    groups = [
        (record.name, [result], PAPER[record.name]) for record, result in zip(found, results, strict=True)
    ]
    groups.append((f"all {len(found)}", results, PAPER_IN_ALL))
    rows = [_row(name, method, some, paper) for name, some, paper in groups for method in trial.METHODS]
    return [Table("Table 2: real premature atrial beats", rows)]
