"""Pulse waves, and things that could be taken for them."""

import numpy as np

FS = 125


def every(rate, start=1.0, stop=30.0):
    return np.arange(start, stop - 0.6, 60 / rate)


def wave(times, duration_s=30.0, fs=FS, *, sizes=1.0, dicrotic=0.25, noise=0.005):
    """Pulses of about unit height that rise from `times`, each with a dicrotic wave and a run-off."""
    t = np.arange(round(duration_s * fs)) / fs
    x = np.random.default_rng(0).normal(0, noise, len(t))
    systoles = np.minimum(np.diff(times, prepend=2 * times[0] - times[1]) / 0.8, 1) ** 0.5
    for at, size, systole in zip(times, np.resize(sizes, len(times)), systoles, strict=True):
        u = np.maximum(t - at, 0) / systole
        x += size * 0.7 * (u / 0.13) ** 3 * np.exp(3 - 3 * u / 0.13)
        x += size * 0.5 * (1 - np.exp(-((u / 0.1) ** 2))) * np.exp(-u / 0.4)
        x += size * dicrotic * np.exp(-(((u - 0.4) / 0.07) ** 2))
    return x


def band_noise(low_hz, high_hz, duration_s, seed=0):
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=round(duration_s * FS)))
    hz = np.arange(len(spectrum)) / duration_s
    x = np.fft.irfft(spectrum * (hz >= low_hz) / np.sqrt(1 + (hz / high_hz) ** 8))
    return x / x.std()


def ventilator(rate, duration_s, lag_s):
    """A square pressure, a third of it inspiration, through a lung with that time constant."""
    t = np.arange(round(duration_s * FS)) / FS
    return np.convolve(t * rate / 60 % 1 < 1 / 3, np.exp(-t[: 5 * FS] / lag_s) / (lag_s * FS))[: len(t)]
