"""What is a QRS and what is not, at any rate, and under a tall T wave, drift or mains."""

from collections.abc import Sequence
from functools import partial
from itertools import product

from bedside.ec13.cases import RESTING_BPM, Bench, Case, Trial, beating, seed
from bedside.ec13.checks import TRIAL_S, Counts, Reads
from simulator.bench.stimulus import Part, Periodic, Qrs, Stimulus

_RATES = (30, 40, 60, 80, 100, 120, 150, 180, 210, 250)
_MAINS_MV = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)  # from peak to peak
_MAINS_WANDER_HZ = 0.2  # a grid strays this far each way, which a narrow notch would miss
_AT_REST = "80 bpm, within 8"


def _reads(label: str, phase: float, *parts: Part, bpm: float = RESTING_BPM, size_mv: float = 0.0) -> Trial:
    return Trial(label, Stimulus(parts=parts, seed=seed(phase)), Reads(bpm), size_mv)


def _complexes(bench: Bench, mv: Sequence[float], ms: Sequence[float], *, counted: bool) -> list[Trial]:
    def trial(size: tuple[float, float], phase: float) -> Trial:
        stimulus = Stimulus(parts=(beating(Qrs(size[0], size[1] / 1000), phase),), seed=seed(phase))
        check = Counts(tuple(stimulus.r_peaks(TRIAL_S)) if counted else ())
        return Trial(f"{size[0]:g} mV, {size[1]:g} ms", stimulus, check)

    return bench.trials(list(product(mv, ms)), trial)


def accuracy(bench: Bench) -> list[Case]:
    trials = bench.trials(
        _RATES, lambda bpm, phase: _reads(f"{bpm} bpm", phase, beating(Qrs(), phase, bpm), bpm=bpm)
    )
    return [Case("accuracy", "a 1 mV QRS at 30 to 250 bpm", "within 10% or 5 bpm", trials)]


def qrs_range(bench: Bench) -> list[Case]:
    return [
        Case(
            f"QRS range, {who}",
            f"0.5 to 5 mV, {ms[0]} to {ms[-1]} ms",
            "each counted once",
            _complexes(bench, (0.5, 1.5, 5), ms, counted=True),
        )
        for who, ms in (("adult", (70, 100, 120)), ("newborn", (40, 55, 70)))
    ]


def not_a_qrs(bench: Bench) -> list[Case]:
    return [
        Case(
            f"not a QRS, {why}",
            stimulus,
            "none counted; asystole",
            _complexes(bench, (mv,), ms, counted=False),
            unconfirmed="the size and the width",
        )
        for why, stimulus, mv, ms in (
            ("too small", "0.15 mV, 70 to 120 ms", 0.15, (70, 100, 120)),
            ("too narrow", "1 mV, 10 ms", 1.0, (10,)),
        )
    ]


def tall_t(bench: Bench) -> list[Case]:
    trials = bench.trials(
        (1.2, 1.0, 0.8, 0.6, 0.4),
        lambda mv, phase: _reads(f"T of {mv:g} mV", phase, beating(Qrs(t_mv=mv), phase)),
    )
    return [
        Case("tall T wave", "a 1 mV QRS of 100 ms; T of 180 ms, up to 1.2 mV; QT 350 ms", _AT_REST, trials)
    ]


def drift(bench: Bench) -> list[Case]:
    def trial(mv: float, phase: float) -> Trial:
        triangle = Periodic(mv, 0.1, phase, triangle=True)
        return _reads(f"phase {phase:.2f}", phase, beating(Qrs(0.5), phase), triangle)

    return [
        Case("drift", "a 4 mV triangle at 0.1 Hz under a 0.5 mV QRS", _AT_REST, bench.trials((4.0,), trial))
    ]


def mains(bench: Bench) -> list[Case]:
    def trial(hz: float, mv: float, phase: float) -> Trial:
        hum = Periodic(mv, hz + _MAINS_WANDER_HZ * (2 * phase - 1), phase)
        return _reads(f"{mv:g} mV at {hum.hz:.2f} Hz", phase, beating(Qrs(), phase), hum, size_mv=mv)

    return [
        Case(
            f"mains, {hz} Hz",
            f"hum of {_MAINS_MV[0]:g} to {_MAINS_MV[-1]:g} mV from peak to peak on a 1 mV QRS",
            "the size tolerated",
            bench.trials(_MAINS_MV, partial(trial, hz)),
            kind="tolerated",
        )
        for hz in (50, 60)
    ]
