"""Simulated patients whose hidden P waves are a third smaller or larger than their usual one."""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from bedside import pool
from bedside.evaluation.pwave import trial
from bedside.evaluation.report import Row, Table, percent
from bus.settings import Settings
from bus.signals import Role
from simulator.patient.script import Script, State, Step
from simulator.patient.source import Patient

OVERLAPS_S = (0.02, 0.06, 0.11, 0.15)  # at the last, P and T peak together
SIZES = (2 / 3, 4 / 3)
PEOPLE = 4  # for each overlap and size
FIRST_SEED = 1000
QUIET_S, DURATION_S = 120.0, 200.0
PLACED_S = 0.02
AROUND_S = np.arange(-0.15, 0.15, 0.001)


class Case(NamedTuple):
    seed: int
    overlap_s: float
    size: float

    def patient(self) -> Patient:
        """Rate, noise, sample rate and leads are drawn from the seed."""
        rng = np.random.default_rng(self.seed)
        calm = State(rate=rng.uniform(58, 90), variability=0.03, noise_mv=rng.uniform(0.01, 0.02))
        ectopic = replace(calm, pac_every=5, pac_overlap_s=self.overlap_s, pac_size=self.size)
        script = Script(
            seed=self.seed,
            variety=1.0,
            fs=float(rng.choice([250, 360, 500])),
            leads=("II", "V") if self.seed % 2 else ("II",),
            signals=(Role.ECG,),
            first=calm,
            steps=(Step(QUIET_S, ectopic),),
        )
        return Patient(script)


def _scores(case: Case, settings: Settings) -> dict[str, list[trial.Score]]:
    patient = case.patient()
    hidden = [wave for wave in patient.p_waves(0, DURATION_S - 1) if wave.kind == "premature"]
    truths = [(wave.t + AROUND_S, patient.p_wave_mv(wave, wave.t + AROUND_S)[0]) for wave in hidden]
    found = trial.recovered(patient, settings, DURATION_S)
    return {name: [trial.score(waves, *truth) for truth in truths] for name, waves in found.items()}


def _row(overlap: str, size: str, results: Sequence[dict[str, list[trial.Score]]]) -> Row:
    row: Row = {"overlap ms": overlap, "size": size, "waves": sum(len(result["map"]) for result in results)}
    for name in trial.METHODS:
        scores = [score for result in results for score in result[name]]
        row[f"{name} placed %"] = percent(sum(score.off_s <= PLACED_S for score in scores), len(scores))
        row[f"{name} error"] = trial.mean([score.error for score in scores])
    return row


def tables(settings: Settings, jobs: int | None) -> list[Table]:
    groups = list(itertools.product(OVERLAPS_S, SIZES))
    cases = [Case(FIRST_SEED + number, *groups[number // PEOPLE]) for number in range(PEOPLE * len(groups))]
    results = pool.each("Simulating hidden P waves", partial(_scores, settings=settings), cases, jobs)
    rows = [
        _row(f"{1000 * overlap_s:g}", f"{size:.2f}", results[number * PEOPLE :][:PEOPLE])
        for number, (overlap_s, size) in enumerate(groups)
    ]
    title = "Simulated hidden P waves. Target: 90% placed within 20 ms, and an error of at most 0.07"
    return [Table(title, rows, _row("all", "both", results))]
