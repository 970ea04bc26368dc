"""One ECG through the beat detector once, and then through the P-wave core with each method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bedside import monitor
from bedside.plan import Plan
from bus.errors import BadInput
from bus.messages import Beat, Ecg, PWave
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Role, Signal
from services.dsp.exact import Floats
from services.pwave import core
from services.pwave.fused import Fused, Recovered
from services.pwave.priors import Priors
from services.pwave.strips import chord
from simulator.playback import Playback
from simulator.source import Source

SAME_S = 0.12  # a reported wave that peaks farther than this from a true one is another wave


def learned_mean(fused: Fused, priors: Priors) -> Recovered:
    """The usual P wave at the usual P-R interval. It does not look at the fused signal."""
    return Recovered(fused.p_on, priors.p[fused.leads])


METHODS = {**core.METHODS, "mean": learned_mean}


class Score(NamedTuple):
    off_s: float
    """Between the peaks; infinite for a wave that was missed."""
    error: float
    """Squared, over the true wave's energy."""
    cci: float
    levelled_error: float
    """With the chord over the true wave's span taken off, as it is off a true wave cut from a record."""


def recovered(source: Source, settings: Settings, duration_s: float | None = None) -> dict[str, list[PWave]]:
    playback = Playback(source, source.name, duration_s=duration_s)
    run = Plan(settings=settings).run([playback])
    signal = _signal(source)
    cores = {
        name: core.PwaveCore(Setup(playback.bed, settings), signal, way) for name, way in METHODS.items()
    }
    waves: dict[str, list[PWave]] = {name: [] for name in METHODS}
    for now, said in monitor.steps(run, [playback], services=["rpeak"]):
        inputs = sorted((m for m in said if isinstance(m, Ecg | Beat)), key=lambda m: m.t_emit)
        for name, each in cores.items():
            waves[name] += [message for message in each.step(inputs, now) if isinstance(message, PWave)]
    return waves


def ecg_of(source: Source) -> tuple[Signal, Floats]:
    """The whole of a recording's ECG."""
    signal = _signal(source)
    return signal, source.read(Role.ECG, 0, signal.count_before(source.duration_s)).astype(float)


def _signal(source: Source) -> Signal:
    for signal in source.signals:
        if signal.role is Role.ECG:
            return signal
    raise BadInput(f"{source.name}: it has no ECG. Name records of qtdb or mitdb.")


def times(wave: PWave) -> Floats:
    return wave.t_start + np.arange(len(wave.samples), dtype=float) / wave.fs


def correlation(a: Floats, b: Floats) -> float:
    """Equation 16, or 0 if either is flat."""
    spread = float(a.std() * b.std())
    return float(np.mean((a - a.mean()) * (b - b.mean()))) / spread if spread else 0.0


def score(waves: Sequence[PWave], t: Floats, true_mv: Floats) -> Score:
    """The wave that peaks nearest to the true one, where it was placed, and zero outside its samples."""
    peak_s = float(t[np.abs(true_mv).argmax()])
    wave = min(waves, key=lambda wave: abs(wave.t - peak_s), default=None)
    if wave is None or abs(wave.t - peak_s) > SAME_S:
        return Score(np.inf, 1.0, 0.0, 1.0)
    mv = np.interp(t, times(wave), wave.samples, 0, 0)
    error, levelled = (float(np.sum((x - true_mv) ** 2) / np.sum(true_mv**2)) for x in (mv, mv - chord(mv)))
    return Score(abs(wave.t - peak_s), error, correlation(mv, true_mv), levelled)


def mean(values: Sequence[float]) -> float | None:
    return float(np.mean(values)) if values else None
