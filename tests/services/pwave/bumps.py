"""A little ECG generator that shares nothing with the simulator: one Gaussian bump to a wave."""

from dataclasses import dataclass

import numpy as np

from bus.messages import Beat


def bump(t, centre, sigma, mv):
    return mv * np.exp(-0.5 * np.minimum(((t - centre) / sigma) ** 2, 60))


@dataclass
class Hidden:
    t: float
    sigma: float
    mv: float

    def error(self, wave):
        """The squared error of a `PWave` over this wave's energy, with zero for what it leaves out."""
        t = self.t + np.arange(-0.15, 0.15, 0.001)
        true = bump(t, self.t, self.sigma, self.mv)
        got = np.interp(t, wave.t_start + np.arange(len(wave.samples)) / wave.fs, wave.samples, 0, 0)
        return np.sum((got - true) ** 2) / np.sum(true**2)


def ecg(
    seed, *, fs=250, sizes=(2 / 3, 4 / 3), premature=12, noise=0.015, slower_s=0.0, wide=False, p_mv=None
):
    """Samples, beats and hidden waves. After 110 normal beats every fifth is premature.

    Its P wave peaks anywhere from the T wave's peak to its end.
    """
    rng = np.random.default_rng(seed)
    rr, pr, rt = rng.uniform(0.75, 1.0), rng.uniform(0.14, 0.19), rng.uniform(0.24, 0.3)
    p_sigma, t_sigma = rng.uniform(0.018, 0.026), rng.uniform(0.04, 0.06)
    p_mv = rng.uniform(0.12, 0.2) if p_mv is None else p_mv
    t_mv = rng.uniform(0.2, 0.45) * (-1 if seed % 4 == 3 else 1)
    waves, peaks, hidden, r = [], [], [], 0.0
    for number in range(113 + 5 * premature):
        width = 1
        if number >= 110 and number % 5 == 0 and len(hidden) < premature:
            p = Hidden(
                r + rt + rng.uniform(0, 2.5) * t_sigma, p_sigma, p_mv * sizes[len(hidden) % len(sizes)]
            )
            hidden.append(p)
            r, width = p.t + pr + slower_s + rng.normal(0, 0.006), 3 if wide else 1
            waves.append((p.t, p.sigma, p.mv))
        else:
            r += rr * (1 + 0.03 * np.sin(number) + rng.normal(0, 0.01))
            waves.append((r - pr + rng.normal(0, 0.002), p_sigma, p_mv * rng.normal(1, 0.04)))
        peaks.append(float(r))
        qrs = ((-0.026, 0.008, -0.12), (0, 0.01, 1.1), (0.028, 0.009, -0.25))
        waves += [(r + at * width, sigma * width, mv) for at, sigma, mv in qrs]
        waves.append(
            (r + rt + rng.normal(0, 0.006), t_sigma * rng.normal(1, 0.02), t_mv * rng.normal(1, 0.05))
        )
    t = np.arange(round((r + 0.6) * fs)) / fs
    mv = noise * rng.standard_normal(len(t)) + 0.1 * np.sin(1.6 * t + seed) + 0.1 * np.sin(0.5 * t)
    for centre, sigma, size in waves:
        near = slice(max(round((centre - 5 * sigma) * fs), 0), round((centre + 5 * sigma) * fs))
        mv[near] += bump(t[near], centre, sigma, size)
    return mv, [Beat(bed="bed", t=r, t_emit=r + 0.2, label="N") for r in peaks], hidden
