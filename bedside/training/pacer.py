"""The pacer analyzer's classifiers, from the true times of simulated spikes and beats.

No waveform is drawn, so nothing of the simulator's shapes can be learned.
"""

import random
from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec
import numpy as np

from bedside.training import files
from bedside.training.pacer_patients import DURATION_S, cohort
from services.pacer import parameters
from services.pacer.classifiers import bayes_features, by_rule, coordinates
from services.pacer.intervals import Timeline
from services.pacer.parameters import Classes, Finding, Gaussian, Neighbour, Parameters
from services.pacer.timing import Interval
from simulator.patient.script import Script
from simulator.patient.source import Patient

ROUNDS = 40
PEAK_SHIFT_S = (-0.02, 0.06)  # where a paced QRS peaks differs more among people than in the simulator
JITTER_S = 0.008  # of a measured R peak
# The least that each Gaussian spreads. Simulated timing is steadier than a patient's, most failures are at
# the limit of their feature, and a narrow R-to-pace would take a fast rate for non-sense.
NORMAL_DEVIATION, FAILURE_DEVIATION = (0.4, 0.025, 0.025), (0.4, 0.12, 0.12)
LEAST_SIGN_S = 0.03  # a failure that is neither this early nor this late cannot be told by its timing
NEIGHBOURS_EACH = 250

Lesson = tuple[Interval, Finding]


def lessons(script: Script) -> Iterator[Lesson]:
    patient, timeline, chance = Patient(script), Timeline(), random.Random(script.seed)
    shift_s = chance.uniform(*PEAK_SHIFT_S)
    for beat in patient.beats(0, DURATION_S - 0.1):
        t = beat.t + chance.gauss(0, JITTER_S) + (shift_s if beat.label == "P" else 0)
        timeline.past.add_beat(t, ventricular=beat.label == "V")
    truth = {spike.t: spike.finding for spike in patient.spikes(0, DURATION_S)}
    for t in sorted(truth):
        timeline.add_spike(t)
    while discharge := timeline.next_due(DURATION_S):
        finding = truth[discharge.t]
        if finding != "not_pacing" and by_rule(discharge.interval) is None:
            yield discharge.interval, finding


def fit(seed: int) -> Parameters:
    taught = [lesson for *_, script in cohort(f"training {seed}", ROUNDS) for lesson in lessons(script)]
    one, more = (
        [lesson for lesson in taught if (lesson[0].pace_count > 1) == many] for many in (False, True)
    )
    chance = random.Random(seed)
    neighbours: list[Neighbour] = []
    for finding in ("normal", "non_sense", "non_capture"):
        alike = [lesson for lesson in taught if lesson[1] == finding]
        chosen = chance.sample(alike, NEIGHBOURS_EACH * (4 if finding == "normal" else 1))
        neighbours += [(name, _rounded(coordinates(interval))) for interval, name in chosen]
    return Parameters(1, _classes(one), _classes(more), tuple(neighbours))


def _classes(taught: Sequence[Lesson]) -> Classes:
    def gaussian(finding: Finding) -> Gaussian:
        alike = [interval for interval, name in taught if name == finding]
        if finding != "normal":
            alike = [one for one in alike if max(one.early_s, one.late_s) >= LEAST_SIGN_S]
        features = np.array([bayes_features(interval) for interval in alike])
        deviation = features.std(axis=0).clip(NORMAL_DEVIATION if finding == "normal" else FAILURE_DEVIATION)
        return Gaussian(
            round(len(features) / len(taught), 4),
            _rounded(features.mean(axis=0).tolist()),
            _rounded(deviation.tolist()),
        )

    return Classes(gaussian("normal"), gaussian("non_sense"), gaussian("non_capture"))


def _rounded(values: Sequence[float]) -> tuple[float, ...]:
    return tuple(round(value, 3) for value in values)


def train(data: Path | None, out: Path, seed: int) -> None:
    """`data` is not used."""
    files.save(out / parameters.SHIPPED.name, msgspec.json.encode(fit(seed)) + b"\n", parameters.STARTS)
