"""Rhythms made apart from the simulator and from the network's own lessons."""

import numpy as np

from bus.messages import Rhythm
from bus.signals import Role
from services.rpeak import SERVICE
from tests.drive import drive
from tests.services.rpeak.waves import clock, heartbeat, noise, sinus, train

ONSET_S = 8.0


def tone(t, hz, phase=0.0):
    return np.sin(2 * np.pi * hz * t + phase)


def fibrillation(t, hz=5.0, peak_to_peak_mv=1.0):
    wave = tone(t, hz, 1.5 * tone(t, 0.37)) * (1 + 0.3 * tone(t, 0.6)) + 0.3 * tone(t, 1.2 * hz)
    return wave * peak_to_peak_mv / np.ptp(wave)


def after_sinus(wave, fs=250, duration_s=18):
    """80 bpm, and from `ONSET_S` on `wave`, a function of time."""
    t = clock(fs, duration_s)
    return np.where(t < ONSET_S, sinus(fs, duration_s)[0], wave(t)) + noise(len(t), 0.005)


def conducted(intervals, p_mv, fs=250):
    """Narrow beats at `intervals`, over fibrillating atria where there is no P wave."""
    times = 0.5 + np.cumsum(intervals)
    t = clock(fs, times[-1] + 0.5)
    atria = noise(len(t), 0.005) + (0 if p_mv else fibrillation(t, 6.3, 0.1))
    return train(t, times, heartbeat(100, p_mv=p_mv)) + atria


def said(name, x, fs=250, make_core=SERVICE.make_core, **options):
    messages = drive(make_core, {Role.ECG: (fs, x)}, **{"block_s": 60, **options})
    return [m for m in messages if isinstance(m, Rhythm) and name in (None, m.name)]


def changes(messages):
    """Each state and when it was first said, less the first "absent"."""
    return [(m.state, m.t_emit) for m in messages[1:] if m.t == m.t_emit]
