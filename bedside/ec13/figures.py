"""The standard's figures: irregular rhythms (3a to 3d) and ventricular tachycardia (4a and 4b).

The recordings are PhysioNet's `aami-ec13`. Where one is not to be had, a stand-in is played and named.
"""

import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from bedside.ec13.cases import Bench, Case, Trial, beating, seed
from bedside.ec13.checks import SETTLED_S, TRIAL_S, Alarms, Reads, tolerance
from bedside.ec13.steps import SPREAD_S
from bus.conditions import EC13_LIMIT_S
from bus.errors import BadInput
from simulator.bench.generator import Generator
from simulator.bench.stimulus import Excerpt, Qrs, Stimulus, Tachycardia

DATABASE = "aami-ec13"
_FS = 720.0
_PATTERN_S = 4.0  # each irregular figure repeats within this
_4B_LAST_BEAT_S, _4B_ONSET_S = 30.043, 30.75
_3C_CYCLES_S = 8628 / _FS  # six whole cycles, so that it repeats without a seam
_VENTRICULAR = ("vtach", "vfib")
_IN_TIME = f"vtach or vfib within {EC13_LIMIT_S:g} s"


@dataclass(frozen=True)
class _File:
    name: str
    stand_in: str = ""
    repeat_s: float | None = None


# The first of each figure's files that is there is played.
_IRREGULAR = (
    ("3a", "ventricular bigeminy", 80, (_File("aami3a"),)),
    ("3b", "slow alternating ventricular bigeminy", 60, (_File("aami3b"),)),
    ("3c", "rapid alternating ventricular bigeminy", 120,
     (_File("aami3c"), _File("aami3c_first14s", "the figure's first 12 s, repeated", _3C_CYCLES_S))),
    ("3d", "bidirectional systoles", 90, (_File("aami3d"),)),
)  # fmt: skip
_4B_FILES = {
    "half": (_File("aami4b_h"),),
    "full": (_File("aami4b"), _File("aami4b_derived", "constructed from the figure's other sizes")),
    "double": (_File("aami4b_d"),),
}
# The gain, and the seconds that makers publish: Philips for 4a and for 4b, and GE.
_SIZES = {"half": (0.5, 7.2, 5.8, 9.9), "full": (1.0, 6.5, 6.1, 7.1), "double": (2.0, 6.3, 5.7, 4.4)}


def folder(given: Path | None) -> Path | None:
    """The figures in the folder that the user named, or else in `BEDSIDE_DATA`, if they are there."""
    data = given or os.environ.get("BEDSIDE_DATA")
    for place in (Path(data) / DATABASE, Path(data)) if data else ():
        if os.path.isdir(place) and any(place.glob("aami*.hea")):  # noqa: PTH112 - never raises
            return place.absolute()
    if given:
        raise BadInput(
            f"--data {given}: no EC13 figure is there. Name {DATABASE}, or a folder that holds it."
        )
    return None


def irregular(bench: Bench) -> list[Case]:
    def trial(bpm: int, excerpt: Excerpt, phase: float) -> Trial:
        start_s = _PATTERN_S * phase
        return Trial(f"started {start_s:.2f} s in", _played(excerpt, start_s), Reads(bpm))

    cases = []
    for figure, rhythm, bpm, files in _IRREGULAR:
        case = Case(f"figure {figure}", rhythm, f"{bpm} bpm, within {tolerance(bpm):g}", ())
        case, excerpt = _find(case, bench, files, _PATTERN_S + TRIAL_S)
        cases.append(replace(case, trials=bench.trials([excerpt], partial(trial, bpm))) if excerpt else case)
    return cases


def tachycardia(bench: Bench) -> list[Case]:
    made, recorded = [], []
    for size, (gain, philips_4a, philips_4b, ge) in _SIZES.items():
        others = f"GE B20 {ge} s (figure not named); Mindray under 11 s"
        made.append(
            Case(
                f"figure 4a, {size} size",
                f"80 bpm, then ventricular tachycardia of {gain:g} mV at 206",
                _IN_TIME,
                bench.trials([gain], _figure_4a),
                stand_in="a synthetic wave of the figure's size and rate",
                makers=f"Philips MP2 {philips_4a} s; {others}",
            )
        )
        case = Case(
            f"figure 4b, {size} size",
            f"80 bpm, then ventricular tachycardia of {2 * gain:g} mV at 195",
            _IN_TIME,
            (),
            makers=f"Philips MP2 {philips_4b} s; {others}",
        )
        case, excerpt = _find(case, bench, _4B_FILES[size], _4B_ONSET_S - SETTLED_S + TRIAL_S)
        recorded.append(replace(case, trials=bench.trials([excerpt], _figure_4b)) if excerpt else case)
    return made + recorded


def _figure_4a(mv: float, phase: float) -> Trial:
    beats = beating(Qrs(), phase, until_s=SETTLED_S + (SPREAD_S - 1) * phase)
    last_beat_s = float(beats.times(0, TRIAL_S)[-1])
    onset_s = last_beat_s + _4B_ONSET_S - _4B_LAST_BEAT_S
    stimulus = Stimulus(parts=(beats, Tachycardia(mv, 206, onset_s)), seed=seed(phase))
    return Trial(f"onset at {onset_s:.2f} s", stimulus, Alarms(_VENTRICULAR, last_beat_s, onset_s))


def _figure_4b(excerpt: Excerpt, phase: float) -> Trial:
    start_s = round((_4B_ONSET_S - SETTLED_S - SPREAD_S * phase) * _FS) / _FS
    check = Alarms(_VENTRICULAR, _4B_LAST_BEAT_S - start_s, _4B_ONSET_S - start_s)
    return Trial(f"onset at {check.onset_s:.2f} s", _played(excerpt, start_s), check)


def _played(excerpt: Excerpt, start_s: float) -> Stimulus:
    return Stimulus(parts=(Excerpt(excerpt.of, start_s, excerpt.repeat_s),), fs=_FS, noise_mv=0.0)


def _find(case: Case, bench: Bench, files: tuple[_File, ...], needed_s: float) -> tuple[Case, Excerpt | None]:
    """The case, marked as not run or as a stand-in where it is one, and what to play."""
    if not bench.figures:
        return replace(case, not_run=f"needs {DATABASE}: give --data"), None
    for file in files:
        header = bench.figures / f"{file.name}.hea"
        if header.is_file():
            excerpt = Excerpt(str(header), repeat_s=file.repeat_s)
            if Generator(_played(excerpt, 0.0)).duration_s < needed_s:
                raise BadInput(f"{header}: too short to be {case.name}. Fetch it again.")
            rebuilt = b"rebuilt" in header.read_bytes().lower()
            stand_in = file.stand_in or ("rebuilt from a copy of the figure" if rebuilt else "")
            return replace(case, stand_in=stand_in), excerpt
    return replace(case, not_run=f"{files[0].name} is not in the data folder"), None
