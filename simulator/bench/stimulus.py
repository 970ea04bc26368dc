"""What the generator can make. Each part gives millivolts at any times, with no memory of earlier calls."""

import math

import numpy as np
from msgspec import Struct

from simulator.bench import front_end
from simulator.bench.front_end import Pulse
from simulator.patient import waves
from simulator.patient.script import Script, State
from simulator.patient.waves import Array


class Qrs(Struct, frozen=True, tag=True):
    """The EC13 test triangle, `mv` from peak to peak, and its T wave. Time zero is its R peak."""

    mv: float = 1.0
    width_s: float = 0.1
    t_mv: float = 0.0

    def at(self, t: Array) -> Array:
        return waves.ec13(t, State(qrs_mv=self.mv, qrs_s=self.width_s, t_mv=self.t_mv))


class Train(Struct, frozen=True, tag=True):
    """One wave, `rate` times a minute."""

    wave: Qrs | Pulse
    rate: float
    first_s: float
    until_s: float | None = None

    def times(self, start: float, stop: float) -> Array:
        """Of the waves from `start` up to `stop`."""
        period_s = 60 / self.rate
        stop = stop if self.until_s is None else min(stop, self.until_s)
        first, end = (math.ceil((t - self.first_s) / period_s) for t in (start, stop))
        return self.first_s + period_s * np.arange(max(first, 0), end, dtype=float)

    def at(self, t: Array, fs: float) -> Array:
        wave, mv = self.wave, np.zeros(len(t))
        before_s, after_s = (
            (0.0, wave.length_s(fs)) if isinstance(wave, Pulse) else (waves.BEFORE_S, waves.AFTER_S)
        )
        for zero in self.times(t[0] - after_s, t[-1] + before_s):
            span = slice(*np.searchsorted(t, [zero - before_s, zero + after_s]))
            if isinstance(wave, Pulse):
                mv[span] += front_end.recorded(wave, t[span] - zero, fs)
            else:
                mv[span] += wave.at(t[span] - zero)
        return mv


class Tachycardia(Struct, frozen=True, tag=True):
    """Wide, lopsided complexes with no baseline between them, `mv` from peak to peak."""

    mv: float
    rate: float
    first_s: float

    def at(self, t: Array, fs: float) -> Array:
        turns = np.maximum(t - self.first_s, 0) * self.rate / 60
        return self.mv * _lopsided(turns) / _LOPSIDED_SWING


def _lopsided(turns: Array) -> Array:
    """A quick, tall stroke and a slow, notched return. It starts from zero."""
    angle = 2 * np.pi * turns
    return np.asarray(np.sin(angle) + 0.3 * (np.sin(2 * angle - 0.9) + np.sin(0.9)) + 0.1 * np.sin(3 * angle))


_LOPSIDED_SWING = float(np.ptp(_lopsided(np.linspace(0, 1, 1000))))


class Periodic(Struct, frozen=True, tag=True):
    """Mains hum, or with `triangle` a drifting baseline, `mv` from peak to peak."""

    mv: float
    hz: float
    turn: float = 0.0
    """Its phase at time zero, from 0 to 1."""
    triangle: bool = False

    def at(self, t: Array, fs: float) -> Array:
        sine = np.sin(2 * np.pi * (self.hz * t + self.turn))
        return np.asarray(self.mv / 2 * (np.arcsin(sine) * 2 / np.pi if self.triangle else sine))


class Excerpt(Struct, frozen=True, tag=True):
    """The first ECG lead of a recording or of a synthetic patient, from `start_s` on."""

    of: str | Script
    """A path, or a patient."""
    start_s: float = 0.0
    repeat_s: float | None = None
    """Only this much of its beginning is used, round and round."""
    gain: float = 1.0
    signals: tuple[str, ...] = ()
    """As `--signal`."""


Part = Train | Tachycardia | Periodic | Excerpt


class Stimulus(Struct, frozen=True, kw_only=True):
    """One ECG lead: the sum of its parts, and white noise."""

    parts: tuple[Part, ...]
    name: str = "bench"
    fs: float = 500.0
    noise_mv: float = 0.005
    """Rms. Left alone, it is about what a good amplifier adds."""
    seed: int = 0

    def r_peaks(self, until_s: float) -> Array:
        """Of every QRS in its trains."""
        trains = [part for part in self.parts if isinstance(part, Train) and isinstance(part.wave, Qrs)]
        return np.sort(np.concatenate([[], *(train.times(0, until_s) for train in trains)]))
