"""Made-up patients for the beat labeller: rates, shapes and runs that the recordings hold too few of."""

import numpy as np

from services.dsp.exact import Floats

DURATION_S = 70.0
LEADS = 2

Shape = tuple[Floats, Floats, Floats]
"""Bell curves: their places and spreads in seconds, and their heights in each lead."""


def patient(fs: float, rng: np.random.Generator) -> tuple[Floats, Floats, list[str]]:
    """The ECG, and the time and WFDB symbol of each beat."""
    wide = rng.random() < 0.2  # a bundle branch block
    stretch = rng.uniform(1.4, 2.0) if wide else rng.uniform(0.6, 1.4)
    usual = _shape(rng, stretch, p_wave=rng.random() < 0.8)
    moved = (*usual[:2], _shape(rng, stretch, p_wave=True)[2] * rng.choice([-1, 1], (LEADS, 1)))
    moved_s, twist = rng.uniform(10, 4 * DURATION_S), rng.choice([0, 0, 0.3])  # electrodes; a polymorphic VT
    ectopic = [_ventricular(rng, usual) for _ in range(4)]
    times, symbols = _rhythm(rng)
    symbols = ["Q" if s == "A" and at > moved_s else s for at, s in zip(times, symbols, strict=True)]
    t = np.arange(round(DURATION_S * fs)) / fs
    ecg = np.zeros((LEADS, len(t)))
    power = np.array([[2], [2], [rng.uniform(1.3, 2.5)], [2], [rng.uniform(2, 3)]])  # pointed to blunt
    breath, adapts = rng.uniform(0, 0.15), rng.random() < 0.5
    for at, rr_s, symbol in zip(times, np.diff(times, prepend=-1), symbols, strict=True):
        places, spreads, heights = usual if at < moved_s else moved
        if symbol == "V":
            places, spreads, heights = ectopic[int(len(ectopic) * at / DURATION_S)]
            heights = heights + rng.normal(0, twist, heights.shape) * np.abs(heights).mean()
        pace = np.ones(len(places))
        pace[[0, -1]] = min(rr_s, 1.2) ** 0.5 if adapts else 0.85  # of the P and T waves
        near = slice(max(round((at - 0.4) * fs), 0), round((at + 0.7) * fs))
        spans = (t[near] - at - (places * pace)[:, None]) / (spreads * pace)[:, None]
        bells = np.exp(-(np.abs(spans) ** power) / 2)
        ecg[:, near] += (1 + breath * np.sin(1.6 * at)) * heights @ bells
    return ecg + rng.normal(0, 10 ** rng.uniform(-3, -1.4), ecg.shape), times, symbols


def _shape(rng: np.random.Generator, stretch: float, p_wave: bool) -> Shape:
    """P, Q, R, S and T."""
    places = np.array(
        [-rng.uniform(0.14, 0.22), -0.028 * stretch, 0, 0.03 * stretch, rng.uniform(0.22, 0.36)]
    )
    spreads = np.array([0.025, 0.009 * stretch, 0.012 * stretch, 0.01 * stretch, rng.uniform(0.035, 0.07)])
    heights = rng.uniform([0, -0.2, 0.6, -0.6, -0.2], [0.2 * p_wave, 0, 1, 0, 0.5], (LEADS, 5))
    heights[:, -1] *= rng.choice([1, 1, 2.5])
    heights[:, [1, 3]] *= rng.random() < 0.8
    return places, spreads * rng.uniform(0.8, 1.25, 5), heights * rng.uniform(0.7, 2, (LEADS, 1))


def _ventricular(rng: np.random.Generator, usual: Shape) -> Shape:
    places, spreads, heights = _shape(
        rng, max(rng.uniform(1.8, 3.6), 1.6 * usual[1][2] / 0.012), p_wave=False
    )
    heights[:, -1] = rng.uniform(-0.6, 0.2) * heights[:, 2]
    return places, spreads, heights * rng.choice([-1, 1], (LEADS, 1)) * rng.uniform(0.7, 1.6)


def _rhythm(rng: np.random.Generator) -> tuple[Floats, list[str]]:
    """Sinus rhythm, broken by early beats, bigeminy and runs from above or from the ventricles."""
    sinus_s, jitter = 60 / rng.uniform(45, 125), rng.choice([0, 0.02, 0.05, 0.15])
    beats = [(0.5, "N")]
    while sum(rr_s for rr_s, _ in beats) < DURATION_S:
        beats += [(sinus_s * np.exp(rng.normal(0, jitter)), "N") for _ in range(rng.integers(3, 14))]
        symbol, early_s = str(rng.choice(["V", "A"])), max(sinus_s * rng.uniform(0.5, 0.85), 0.3)
        pause_s = 2 * sinus_s - early_s if rng.random() < 0.6 else sinus_s
        if rng.random() < 0.35:
            beats += [(60 / rng.uniform(110, 250), symbol)] * rng.integers(5, 70) + [(sinus_s, "N")]
        else:
            beats += [(early_s, symbol), (pause_s, "N")] * rng.choice([1, 1, 1, 6])
    times = np.cumsum([rr_s for rr_s, _ in beats])
    times = times[times < DURATION_S - 0.5]
    return times, [symbol for _, symbol in beats[: len(times)]]
