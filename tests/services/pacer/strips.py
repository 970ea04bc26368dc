"""Paced ECG drawn from lists of times. It shares nothing with the simulator that taught the classifiers."""

import numpy as np

from bus.messages import Claim, Pace, PacerFinding
from bus.signals import Role
from services import pacer, rpeak
from services.dsp.chain import chain
from tests.drive import drive

# (delay, deviation, mV) of each bell, from the R peak.
NARROW = ((-0.025, 0.008, -0.1), (0, 0.01, 1.2), (0.028, 0.009, -0.25), (0.24, 0.04, 0.3))
WIDE = ((0, 0.028, -1.3), (0.06, 0.02, 0.2), (0.24, 0.05, 0.45))
P_WAVE = ((0, 0.022, 0.15),)
PACED_S = 0.08  # from a spike to the peak of its QRS
SHAPES = {  # each against the time since the spike, and the sample interval
    "one sample": lambda t, step: (t >= 0) * (t < step) * 1.0,
    "square": lambda t, step: (t >= 0) * (t < 0.006) * 1.0,
    "bell": lambda t, step: np.exp(-0.5 * (t / max(0.0015, step / 2)) ** 2),
    "two phases": lambda t, step: (t >= 0) * (t < step) - 0.7 * (t >= step) * (t < 2 * step),
    "tail": lambda t, step: (t >= 0) * np.where(t < max(step, 0.002), 1, -0.15 * np.exp(-np.abs(t) / 0.03)),
    "decay": lambda t, step: (t >= 0) * np.exp(-np.abs(t) / 0.004),
}


def every(rate, start, stop):
    return np.arange(start, stop, 60 / rate)


def strip(
    duration_s, spikes=(), wide=(), narrow=(), p_waves=(), *, fs=500, shape="tail", mv=3.0, noise_mv=0.01
):
    t = np.arange(round(duration_s * fs)) / fs
    x = np.random.default_rng(0).normal(0, noise_mv, len(t)) + 0.1 * np.sin(2 * np.pi * 0.25 * t)
    for times, bells in ((wide, WIDE), (narrow, NARROW), (p_waves, P_WAVE)):
        for at in times:
            near = np.abs(t - at) < 0.5
            x[near] += sum(size * np.exp(-0.5 * ((t[near] - at - lag) / sd) ** 2) for lag, sd, size in bells)
    for at in spikes:
        near = np.abs(t - at) < 0.3
        x[near] += mv * SHAPES[shape](t[near] - at - 1e-7, 1 / fs)
    return fs, x


def said(ecg, **options):
    """All that the beat finder and the pacer analyzer say."""
    return drive(chain(rpeak.SERVICE.make_core, pacer.SERVICE.make_core), {Role.ECG: ecg}, **options)


def paces(messages):
    return [m.t for m in messages if isinstance(m, Pace)]


def failures(messages, kind=None):
    findings = [m for m in messages if isinstance(m, PacerFinding) and m.finding != "normal"]
    return [m.t for m in findings if kind in (None, m.finding)]


def changes(messages):
    """Each claim that raises or ends a condition."""
    holding, changed = set(), []
    for claim in messages:
        if isinstance(claim, Claim) and claim.holds != (claim.condition in holding):
            holding ^= {claim.condition}
            changed.append(claim)
    return changed
