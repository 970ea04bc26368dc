"""What this patient's beats, and the waves between them, have lately been like."""

import math
from collections import deque
from operator import mul
from statistics import median_high
from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats, on_grid
from services.rpeak.candidates import LOOK, Candidate
from services.rpeak.what import FS

BEATS = 8  # remembered: their median outlasts an artefact or a short run of ectopic beats
SLOWEST = 2.2 * FS  # a longer interval is a pause, and says nothing of when the next beat is due
DIASTOLE = 0.42 * FS  # in a shorter interval, what comes before a beat is the last beat's own end
RUN = 0.47 * FS  # the interval of the slowest run of broad waves that leaves no baseline between them
CLUTTER_FADE = 1.5 * FS  # noise comes in bursts of a few seconds
CLUTTER_RISE = 0.5  # of the way up to each hump that was not a beat, so one alone counts for little
CLUTTER_CAP = 1.5  # usual beats: a larger artefact is no more confusing
SLIP = 2  # samples each way that two beats may be out of line

_SHIFTS = np.arange(2 * (LOOK - SLIP) - 1) + np.arange(2 * SLIP + 1)[:, None]


class Likeness(NamedTuple):
    """A candidate's best correlations."""

    known: list[float]
    """With the recent beats, in each lead."""
    repeat: float
    """With those, or with recent candidates that were turned down."""
    run: float
    """With either kind, within `RUN` before it."""


class Usual:
    """Times are in samples at `FS`. The lists have one entry a lead, in mV."""

    def __init__(self, leads: int) -> None:
        self._beats: deque[Candidate] = deque(maxlen=BEATS)
        self._after_diastole: deque[Candidate] = deque(maxlen=BEATS)
        self._doubtful: deque[Candidate] = deque(maxlen=BEATS // 2)
        self._intervals: deque[int] = deque(maxlen=BEATS)
        self._t_waves: deque[float] = deque(maxlen=BEATS // 2)
        self.t_wave_so_far = 0.0
        """The fused swing of the T wave since the last beat."""
        self._clutter_at = 0
        self.last: Candidate | None = None
        self.interval = FS
        self.established = False
        """The remembered beats make a rhythm, and are not stray waves in a long silence."""
        self.height = [0.0] * leads
        self.swing = [0.0] * leads
        self.clutter = [0.0] * leads
        """The height of the humps that were not beats. Multiply by `fade`."""

    def note_beat(self, beat: Candidate) -> None:
        if self.last:
            self._intervals.append(beat.at - self.last.at)
            self.interval = min(median_high(self._intervals), SLOWEST)
            self.established = len(self._intervals) > 1 and self.interval < SLOWEST
            self._t_waves.append(self.t_wave_so_far)
            if self._intervals[-1] > DIASTOLE:
                self._after_diastole.append(beat)
        self.t_wave_so_far = 0.0
        self._beats.append(beat)
        self._relearn()

    def correct_last(self, beat: Candidate) -> None:
        """What was taken for the last beat was only the start of this one."""
        self._beats[-1] = beat
        self._relearn()

    def note_t_wave(self, swing: float) -> None:
        self.t_wave_so_far = max(self.t_wave_so_far, swing)

    def note_clutter(self, other: Candidate) -> None:
        fade = self.fade(other.at)
        self._clutter_at = max(other.at, self._clutter_at)
        self.clutter = [
            old * fade + CLUTTER_RISE * max(min(hump.height, CLUTTER_CAP * height) - old * fade, 0)
            for old, hump, height in zip(self.clutter, other.humps, self.height, strict=True)
        ]

    def note_doubtful(self, other: Candidate) -> None:
        """It could have been a beat, but was turned down."""
        self.note_clutter(other)
        self._doubtful.append(other)

    def fade(self, at: int) -> float:
        return math.exp(min(self._clutter_at - at, 0) / CLUTTER_FADE)

    def t_wave(self) -> float:
        """The fused swing of a T wave; infinite until a few have been seen."""
        return median_high(self._t_waves) if len(self._t_waves) == self._t_waves.maxlen else math.inf

    def p_wave(self, lead: int) -> tuple[float, float]:
        """The height and swing of what comes just before a beat."""
        humps = [beat.humps[lead] for beat in self._after_diastole]
        if not humps:
            return 0.0, 0.0
        return median_high([hump.p_height for hump in humps]), median_high([hump.p_swing for hump in humps])

    def likeness(self, candidate: Candidate, weights: list[float]) -> Likeness:
        others = [*self._beats, *self._doubtful]
        by_lead = correlations(candidate, others)
        fused = [sum(map(mul, weights, leads)) for leads in zip(*by_lead, strict=True)]
        near = [like for like, other in zip(fused, others, strict=True) if candidate.at - other.at < RUN]
        known = [max(lead[: len(self._beats)]) for lead in by_lead]
        return Likeness(known, max(fused), max(near, default=0.0))

    def _relearn(self) -> None:
        self.last = self._beats[-1]
        middle = len(self._beats) // 2
        for lead in range(len(self.height)):
            humps = [beat.humps[lead] for beat in self._beats]
            self.height[lead] = sorted([hump.height for hump in humps])[middle]
            self.swing[lead] = sorted([hump.swing for hump in humps])[middle]


def correlations(candidate: Candidate, others: list[Candidate]) -> list[list[float]]:
    """By lead, with each of `others`. Slopes are compared, so that baseline wander does not count."""
    waves = np.array([candidate.wave, *(other.wave for other in others)])
    slopes = waves[..., 2:] - waves[..., :-2]
    shapes = _unit(np.hstack((slopes[0][:, _SHIFTS], slopes[1:, :, SLIP:-SLIP].transpose(1, 0, 2))))
    shifted, templates = shapes[:, : len(_SHIFTS)], shapes[:, len(_SHIFTS) :]
    by_lead: list[list[float]] = (templates @ shifted.transpose(0, 2, 1)).max(axis=2).tolist()
    return by_lead


def _unit(wave: Floats) -> Floats:
    """Of zero mean and unit length, so that a product of two is their correlation."""
    wave = wave * wave.shape[-1] - wave.sum(axis=-1, keepdims=True)
    return on_grid(wave / (np.sqrt((wave * wave).sum(axis=-1, keepdims=True)) + 1e-6))
