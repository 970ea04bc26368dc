"""Test signals, built apart from the simulator, and the detector's findings on them."""

import numpy as np
from scipy import signal

from bus.messages import Beat, EcgStatus
from bus.signals import Role
from services.rpeak.core import make_core
from tests.drive import drive

FINE_HZ = 18_000  # pulses are drawn at this rate, and filtered down


def clock(fs, duration_s):
    return np.arange(round(duration_s * fs)) / fs


def regular(bpm, stop_s, start_s=0.5):
    return np.arange(start_s, stop_s - 0.3, 60 / bpm)


def train(t, times, shape, sizes=1.0):
    """`shape`, a function of the time from its own beat, at each of `times`."""
    x = np.zeros(len(t))
    for at, size in zip(times, np.broadcast_to(sizes, len(times)), strict=True):
        near = slice(*np.searchsorted(t, (at - 0.5, at + 1)))
        x[near] += size * shape(t[near] - at)
    return x


def triangle(mv=1.0, width_s=0.1):
    """The EC13 test QRS, with its apex at zero."""
    corners = np.array([-0.4375, 0, 0.5, 0.5625]) * width_s
    return lambda t: np.interp(t, corners, [0, 0.875 * mv, -0.125 * mv, 0])


def arch(mv, width_s, at_s=0.0, power=1):
    """Half a sine, or with `power` 2 a raised cosine."""
    return lambda t: mv * np.cos(np.pi * (t - at_s) / width_s) ** power * (abs(t - at_s) < width_s / 2)


def bell(mv, sigma_s, at_s=0.0):
    return lambda t: mv * np.exp(-(((t - at_s) / sigma_s) ** 2) / 2)


def heartbeat(bpm=80, p_mv=0.15, t_mv=0.3):
    """P, Q, R, S and T, with the R peak of 1 mV at zero."""
    pace = min(60 / bpm, 1.3) ** 0.5
    waves = (
        bell(p_mv, 0.022, -0.17 * min(pace, 1)),
        bell(-0.1, 0.008, -0.028),
        bell(1, 0.011),
        bell(-0.22, 0.009, 0.03),
        bell(t_mv, 0.05 * pace, 0.28 * pace),
    )
    return lambda t: sum(wave(t) for wave in waves)


def sinus(fs=250, duration_s=20, bpm=80, sizes=1.0, **shape):
    """The samples and the times of their R peaks."""
    times = regular(bpm, duration_s)
    sizes = sizes(times) if callable(sizes) else sizes
    return train(clock(fs, duration_s), times, heartbeat(bpm, **shape), sizes), times


def noise(shape, rms_mv, seed=0):
    return np.random.default_rng(seed).normal(0, rms_mv, shape)


def pulses(fs, duration_s, times, mv, width_s, tail_s=0.0, ringing=False):
    """Pacemaker pulses through a front end. A tail starts at a quarter of the pulse, and 2 mV at most."""
    fine = np.zeros(round(duration_s * FINE_HZ))
    pulse = np.full(round(width_s * FINE_HZ), float(mv))
    if tail_s:
        tail = np.exp(-clock(FINE_HZ, 10 * tail_s) / tail_s)
        pulse = np.concatenate((pulse, -np.clip(mv / 4, -2, 2) * tail))
    for at in times:
        place = fine[round(at * FINE_HZ) :][: len(pulse)]
        place += pulse[: len(place)]
    if ringing:
        return signal.resample_poly(fine, fs, FINE_HZ)
    fine = signal.sosfilt(signal.butter(2, min(150, 0.4 * fs), fs=FINE_HZ, output="sos"), fine)
    return np.interp(clock(fs, duration_s), clock(FINE_HZ, duration_s), fine)


def findings(x, fs=250, **options):
    return drive(make_core, {Role.ECG: (fs, x)}, **options)


def beats(x, fs=250, **options):
    return [m for m in findings(x, fs, **options) if isinstance(m, Beat)]


def peaks(x, fs=250, **options):
    return np.array([beat.t for beat in beats(x, fs, **options)])


def statuses(x, fs=250, **options):
    return [m for m in findings(x, fs, **options) if isinstance(m, EcgStatus)]


def errors(found, truth, within_s=0.05):
    """The beats missed and the beats made up."""
    apart = np.abs(np.subtract.outer(np.asarray(found), np.asarray(truth))) <= within_s
    return (
        np.asarray(truth)[~apart.any(axis=0)].round(2).tolist(),
        np.asarray(found)[~apart.any(axis=1)].round(2).tolist(),
    )
