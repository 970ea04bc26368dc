"""HAT, WAT, HWAT and WHAT against the level of noise: table 1 of the R-peak paper, taken again.

Rabbani, Mahjoob, Farahabadi and Farahabadi, J Med Signals Sens 1(2), 2011, add Gaussian noise to one
simulated strip of 700 samples, and give the lowest SNR at which each method still finds its peaks.
Where this departs, and why:

- There are three simulated patients and some hundreds of beats, so that one unlucky beat decides nothing.
  A method therefore "holds" while its F1 is at least `HOLDS_F1`, and not only while it is perfect.
- The paper does not define its SNR. Here it is the ECG's variance over the noise's, at 360 Hz.
- The recorded noises of the MIT-BIH Noise Stress Test Database are tried too, where they are to hand.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, product, takewhile
from pathlib import Path
from statistics import mean

import numpy as np
from msgspec.structs import replace

from bedside import monitor, outputs, pool
from bedside.evaluation import qrs, records
from bedside.evaluation.reference import Reference
from bedside.evaluation.report import Report, Row, Table
from bedside.pages import charts
from bedside.plan import Plan
from bus.errors import BadInput
from bus.messages import Beat
from bus.settings import Settings
from bus.signals import Role
from simulator.bench.generator import Generator
from simulator.bench.stimulus import Excerpt, Stimulus
from simulator.patient.script import Script, State
from simulator.patient.source import Patient

PAPER_DB = {"hat": 0, "wat": -2, "hwat": -2, "what": -5}
"""The lowest SNR at which each method held in the paper."""
LEVELS_DB = (10, 5, 2, 0, -2, -4, -5, -6, -7, -8, -10, -15)
HOLDS_F1 = 99.0
RECORDED = {"em": "electrode motion", "ma": "muscle", "bw": "baseline wander"}

_FS = 360.0  # of the recorded noises, and of the paper's recordings
_DURATION_S = 65.0
_LEARNING_S = 5.0
_NOISE_APART_S = 500.0  # each patient has another stretch of the half hour of recorded noise
_PATIENTS = tuple(
    Script(
        seed=seed, variety=0.5, fs=_FS, leads=("II",), first=State(rate=rate, variability=0.05, noise_mv=0)
    )
    for seed, rate in enumerate((58, 77, 104))
)


@dataclass(frozen=True)
class Noise:
    name: str
    record: Path | None = None
    """None for Gaussian noise."""


@dataclass(frozen=True)
class Curve:
    method: str
    f1: Sequence[float]
    """At each of `LEVELS_DB`."""

    @property
    def holds_to_db(self) -> int | None:
        held = list(takewhile(lambda f1: f1 >= HOLDS_F1, self.f1))
        return LEVELS_DB[len(held) - 1] if held else None

    def row(self) -> Row:
        levels = {f"{db} dB": f1 for db, f1 in zip(LEVELS_DB, self.f1, strict=True)}
        return {
            "method": self.method.upper(),
            **levels,
            "mean": mean(self.f1),
            "holds to dB": self.holds_to_db,
        }


def evaluate(
    paths: Sequence[Path], settings: Settings, *, jobs: int | None = None, plot: Path | None = None
) -> Report:
    if plot:
        outputs.check(plot, "--plot", [], charts.starts(plot, "--plot"))
    noises = [Noise("Gaussian"), *_recorded(paths)]
    work = list(product(noises, PAPER_DB))
    found = iter(pool.each("Adding noise", partial(_curve, settings=settings), work, jobs))
    curves = {noise.name: [next(found) for _ in PAPER_DB] for noise in noises}
    if plot:
        outputs.write(plot, "--plot", [], charts.starts(plot, "--plot"), _plot(curves, plot.suffix))
    tables = [
        Table(f"F1 % against SNR: {name} noise", [c.row() for c in some]) for name, some in curves.items()
    ]
    notes = [
        f"A method holds while its F1 is at least {HOLDS_F1:g}%. The paper ranks them {_order(PAPER_DB)}.",
        *(verdict(name, some) for name, some in curves.items()),
        *([] if len(noises) > 1 else ["Recorded noise was not tried. Name a folder that holds nstdb."]),
    ]
    return Report(tables, notes)


def verdict(noise: str, curves: Sequence[Curve]) -> str:
    """The ranking holds if each method that the paper puts ahead of another is ahead of it here."""
    here = {curve.method: curve.holds_to_db for curve in curves}
    leads = [
        _rank(here[worse]) - _rank(here[better])
        for better, worse in product(PAPER_DB, repeat=2)
        if PAPER_DB[better] < PAPER_DB[worse]
    ]
    kept, reversed_ = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    holds = "holds" if kept == len(leads) else "holds in part" if kept and not reversed_ else "does not hold"
    return (
        f"In {noise} noise the paper's ranking {holds}: {_order(here)}. Of its {len(leads)} comparisons, "
        f"{kept} agree, {len(leads) - kept - reversed_} tie and {reversed_} go the other way."
    )


def _rank(holds_to_db: int | None) -> int:
    return LEVELS_DB[0] + 1 if holds_to_db is None else holds_to_db


def _order(holds_to_db: Mapping[str, int | None]) -> str:
    ranked = sorted(holds_to_db, key=lambda method: _rank(holds_to_db[method]))
    return " > ".join(
        " = ".join(map(str.upper, methods)) + (" (at no level)" if db is None else f" (to {db} dB)")
        for db, methods in groupby(ranked, holds_to_db.get)
    )


def _recorded(paths: Sequence[Path]) -> list[Noise]:
    folders = records.folders(paths, ["nstdb"]) if paths or os.environ.get("BEDSIDE_DATA") else []
    headers = [(name, folder / f"{stem}.hea") for folder in folders for stem, name in RECORDED.items()]
    noises = [Noise(name, header) for name, header in headers if os.path.isfile(header)]  # noqa: PTH113
    if paths and not noises:
        raise BadInput(f"{paths[0]}: none of em, ma and bw is there. Name nstdb, or a folder that holds it.")
    return noises


def stimuli(noise: Noise, snr_db: float) -> list[Stimulus]:
    """One for each patient. Every method and every level gets the same noise, scaled."""
    made = []
    for number, patient in enumerate(_PATIENTS):
        ecg = Excerpt(patient)
        clean = Stimulus(parts=(ecg,), fs=_FS, noise_mv=0.0, seed=number)
        rms_mv = _rms(clean) * 10 ** (-snr_db / 20)
        if noise.record is None:
            made.append(replace(clean, noise_mv=rms_mv))
            continue
        excerpt = Excerpt(str(noise.record), number * _NOISE_APART_S, signals=("1=ecg:mV",))
        if not (own_mv := _rms(replace(clean, parts=(excerpt,)))) > 0:
            raise BadInput(f"{noise.record}: flat, or shorter than nstdb's half hour. Fetch it again.")
        made.append(replace(clean, parts=(ecg, replace(excerpt, gain=rms_mv / own_mv))))
    return made


def _rms(stimulus: Stimulus) -> float:
    return float(np.std(Generator(stimulus).read(Role.ECG, 0, round(_DURATION_S * _FS))))


def _curve(work: tuple[Noise, str], settings: Settings) -> Curve:
    noise, method = work
    settings = replace(settings, rpeak=replace(settings.rpeak, method=method))
    score = partial(_score, settings=settings)
    totals = [qrs.pooled(list(map(score, _PATIENTS, stimuli(noise, db)))) for db in LEVELS_DB]
    return Curve(method, [200 * s.found / (2 * s.found + s.false + s.missed) for s in totals])


def _score(patient: Script, stimulus: Stimulus, settings: Settings) -> qrs.Score:
    plan = Plan(stimuli=(stimulus,), duration_s=_DURATION_S, settings=settings)
    playbacks = plan.open()
    said = monitor.messages(plan.run(playbacks), playbacks, services=["rpeak"])
    t = np.array([beat.t for beat in Patient(patient).beats(_LEARNING_S, _DURATION_S)])
    from_s, until_s = t[:2].mean(), t[-2:].mean()  # between beats, so that no cut parts one from its match
    reference = Reference(t[:-1], ["N"] * (len(t) - 1), [""] * (len(t) - 1))
    return qrs.score("", reference, [m for m in said if isinstance(m, Beat) and m.t < until_s], from_s)


def _plot(curves: dict[str, list[Curve]], suffix: str) -> bytes:
    with charts.chart(1.5 + 3 * len(curves), 3.4) as figure:
        figure.set_layout_engine("constrained")
        panels = figure.subplots(1, len(curves), sharey=True, squeeze=False)[0]
        for axes, (name, some) in zip(panels, curves.items(), strict=True):
            for curve, style in zip(some, ("^:", "s-.", "d--", "o-"), strict=True):
                axes.plot(
                    LEVELS_DB, curve.f1, style, markersize=3.5, linewidth=1.2, label=curve.method.upper()
                )
            axes.axhline(HOLDS_F1, color=charts.MUTED, linewidth=0.6, label=f"holds: {HOLDS_F1:g}%")
            axes.set(title=f"{name} noise", xlabel="SNR, dB")
            axes.invert_xaxis()
        panels[0].set_ylabel("F1, %")
        panels[0].legend(loc="lower left")
        return charts.image(figure, suffix)
