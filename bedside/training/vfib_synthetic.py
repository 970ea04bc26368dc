"""Made-up ECG for the fibrillation network: what the recordings lack, and what test generators play."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from bedside.training.vfib_tapes import BEATS, FIBRILLATION, NOT_FIBRILLATION, NOTHING, Call, Tape, low_passed
from services.dsp.exact import Floats
from services.rpeak.leads import FS

TAPES = 4000  # of each kind
T = np.arange(round(5 * FS)) / FS
CENTRES = np.arange(round(1.5 * FS), round(3.5 * FS), 50)


def _band(rng: Generator, low_hz: float, high_hz: float, slope: float = 0.0) -> Floats:
    """Gaussian noise of unit size, whose amplitude falls with frequency to the power of `slope`."""
    hz = np.fft.rfftfreq(len(T), 1 / FS)
    gain = ((hz >= low_hz) & (hz <= high_hz)) / np.maximum(hz, 0.2) ** slope
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(len(T))) * gain, len(T))
    return noise / float(noise.std())


def _wandering(rng: Generator, low_hz: float = 2.4, high_hz: float = 9.0) -> Floats:
    """One wave whose rate and size wander: flutter if they hardly do, torsades if it twists."""
    rate = rng.uniform(low_hz, high_hz) * (
        1 + rng.choice([0, 0.05, 0.1, 0.2]) * _band(rng, 0.1, rng.uniform(0.4, 2))
    )
    phase = 2 * np.pi * np.cumsum(rate) / FS
    wave: Floats = np.sin(phase)
    for harmonic in (2, 3):
        wave += rng.choice([0, 0.7]) * rng.random() / harmonic * np.sin(harmonic * phase + rng.uniform(0, 7))
    if rng.random() < 0.3:
        twist = np.sin(2 * np.pi * rng.uniform(0.1, 0.5) * T + rng.uniform(0, 7))
        return wave * (twist + rng.uniform(0, 1.5))
    return wave * (1 + rng.uniform(0, 0.4) * _band(rng, 0.1, rng.uniform(0.4, 2)))


def _fibrillation(rng: Generator) -> Floats:
    if rng.random() < 0.6:
        return _wandering(rng)
    centre, spread = rng.uniform(3, 8), rng.uniform(0.5, 2.5)
    low, high = max(centre - spread, 2.5), min(centre + spread, 9.5)
    if rng.random() < 0.5:
        return _band(rng, low, high)
    tones = rng.uniform(low, high, (rng.integers(2, 6), 1))
    waves = rng.uniform(0.3, 1, tones.shape) * np.sin(2 * np.pi * tones * T + rng.uniform(0, 7, tones.shape))
    return np.asarray(waves.sum(axis=0))


def _train(rng: Generator, rr_s: float, shape: Callable[[Floats], Floats], jitter: float = 0.0) -> Floats:
    """`shape`, a function of the time from its beat, once for each beat."""
    intervals = rr_s * (1 + jitter * rng.uniform(-1, 1, round(7 / rr_s) + 2))
    beats = np.cumsum(intervals) - intervals[0] * rng.random()  # from a second before the tape
    pulses = np.bincount(np.rint(beats * FS).astype(int), minlength=len(T) + 2 * round(FS))
    wave = np.convolve(pulses, shape(np.arange(-0.6 * FS, 0.6 * FS + 1) / FS), "same")
    return wave[round(FS) : round(FS) + len(T)]


def _bump(t: Floats, at: float, width: float) -> Floats:
    """About `width` seconds from foot to foot."""
    return np.exp(-0.5 * ((t - at) / (width / 5)) ** 2)


def _beats(rng: Generator) -> Floats:
    """Sinus or supraventricular beats, the triangular test QRS, or an organised ventricular tachycardia."""
    kind = rng.choice(["natural", "triangle", "wide"], p=[0.4, 0.25, 0.35])
    rr_s = 60 / (rng.triangular(60, 170, 195) if kind == "wide" else rng.uniform(30, 320))
    width = rng.uniform(0.12, 0.2) if kind == "wide" else rng.uniform(0.04, 0.15)
    q, s, p = rng.uniform(0, 0.25), rng.random() ** 2 * 1.2, rng.choice([0, 0.25]) * rng.random()
    t_size = (
        rng.uniform(-0.7, -0.15) if kind == "wide" else rng.choice([0, 0.4, 0.4, -0.3, 1.2]) * rng.random()
    )
    t_at = rng.uniform(0.22, 0.34) * (np.sqrt(rr_s) if rng.random() < 0.8 else min(1, 2 * rr_s))
    t_width = rng.uniform(0.15, 0.3) * min(1, np.sqrt(rr_s) + 0.15)
    p_at = -rng.uniform(0.12, 0.2) * min(1, np.sqrt(rr_s) + 0.2)

    def shape(t: Floats) -> Floats:
        if kind == "triangle":
            qrs = np.interp(t / width + 0.4375, [0, 0.4375, 0.9375, 1], [0, 0.875, -0.125, 0])
        else:
            part = width * (0.9 if kind == "wide" else 0.6)
            qrs = _bump(t, 0, part) - q * _bump(t, -width / 3, part) - s * _bump(t, width / 3, part)
        return np.asarray(qrs + t_size * _bump(t, t_at, t_width) + p * _bump(t, p_at, 0.11))

    ecg = _train(rng, rr_s, shape, rng.choice([0, 0.03, 0.1 if kind == "wide" else 0.3]))
    if rr_s > 0.38 and rng.random() < 0.3:  # the atria fibrillate or flutter
        ecg += rng.uniform(0.02, 0.12) * _wandering(rng)
    return ecg


def _slow_waves(rng: Generator) -> Floats:
    """Chest compressions, rocking, or the very wide complexes that follow a shock."""
    if rng.random() < 0.4:
        return _wandering(rng, 0.6, 1.8) + rng.uniform(0, 0.3) * _band(rng, 0.5, 10, 1)
    rr_s = rng.uniform(0.5, 1.5)
    lobes = [(rng.normal(), rng.uniform(-0.25, 0.25), rng.uniform(0.15, 0.5)) for _ in range(3)]
    return _train(rng, rr_s, lambda t: np.sum([a * _bump(t, *lobe) for a, *lobe in lobes], axis=0), 0.05)


def _spikes(rng: Generator) -> Floats:
    """What is left of pacemaker pulses, with or without a tail."""
    tail, tail_s = rng.choice([0, 0.2]) * rng.random(), rng.uniform(0.004, 0.1)
    second, gap_s = rng.choice([0, 1]), rng.uniform(0.15, 0.25)

    def one(t: Floats) -> Floats:
        return np.asarray(_bump(t, 0, 0.015) - tail * (t > 0) * np.exp(-np.abs(t) / tail_s))

    return _train(rng, 60 / rng.uniform(40, 130), lambda t: one(t) + second * one(t - gap_s))


def _p_waves(rng: Generator) -> Floats:
    width, rr_s = rng.uniform(0.07, 0.14), 60 / rng.uniform(30, 160)
    if rng.random() < 0.5:
        return _train(rng, rr_s, lambda t: _bump(t, 0, width))
    return _train(rng, rr_s, lambda t: np.cos(np.pi * t / width) * (np.abs(t) < width / 2))


def _hiss(rng: Generator) -> Floats:
    """White or coloured noise, as a recorder of any bandwidth gives it."""
    return _band(rng, 0, rng.uniform(15, 50), rng.choice([0, 0, 0.5, 1, 1.5]))


def _standstill(rng: Generator) -> Floats:
    """A few sources, each of a size from a hundredth to one."""
    sources: tuple[Callable[[], Floats], ...] = (
        lambda: _hiss(rng),
        lambda: _band(rng, 0, FS),
        lambda: _band(rng, rng.uniform(5, 20), FS),
        lambda: 5 * _band(rng, 0.1, rng.uniform(0.3, 1.6)),
        lambda: 10 * np.sin(2 * np.pi * rng.uniform(0.1, 1.8) * T + rng.uniform(0, 7)),
        lambda: 30 * np.abs((rng.uniform(0.1, 0.5) * T + rng.random()) % 1 - 0.5),
        lambda: np.sin(2 * np.pi * rng.choice([10, rng.uniform(10, 30)]) * T),  # mains, folded
        lambda: 10 * ((at := rng.uniform(1, 4)) < T) * np.exp(-np.abs(T - at) / rng.uniform(0.03, 2)),
        lambda: 20 * _spikes(rng),
        lambda: 5 * _p_waves(rng),
        lambda: 5 * _p_waves(rng),
    )
    chosen = rng.choice(len(sources), rng.integers(1, 4), replace=False)
    return np.asarray(sum(10 ** rng.uniform(-1.5, 0) * sources[number]() for number in chosen))


def synthetic(rng: Generator) -> list[Tape]:
    kinds: tuple[tuple[str, Call, Callable[[Generator], Floats]], ...] = (
        ("made fibrillation", FIBRILLATION, _fibrillation),
        ("made beats", BEATS, _beats),
        ("made standstill", NOTHING, _standstill),
        ("made slow waves", NOT_FIBRILLATION, _slow_waves),
        ("made hiss", NOTHING, _hiss),
        ("made spikes", NOTHING, _spikes),
    )
    waves = ((kind, call, make(rng)) for kind, call, make in kinds for _ in range(TAPES))
    return [Tape(kind, "", call, low_passed(wave / wave.std()), CENTRES) for kind, call, wave in waves]
