"""The shapes of one patient's beats, and which of them is the usual one.

A beat joins the template whose QRS slope it matches, or starts one. A template earns credit for the time that
its beats lead the rhythm, and the one with most credit for its width is the usual one. An early beat earns
little, so bigeminy teaches nothing wrong. A tachycardia of a new shape earns none, and wears none away.
"""

import math
from collections import deque
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats
from services.rpeak.labels.waves import POINTS, QRS, SLID, SLIDE, TINY, dot, slope, unit, width_s

TEMPLATES = 10
ALIKE = 0.92  # the cosine at which two beats have one shape
MEMORY = 16  # beats that a template averages
CREDIT_S = 60.0  # credit fades over this long, so a lasting change is learned in about a minute
LOYALTY = 1.25  # how much better another template must be to become the usual one
EARLY = 0.88  # of the expected R-R interval
FAST_S = 0.6  # 100 a minute
RACING_S = 0.43  # 140 a minute
NARROW_S = 0.105
WIDE_S = 0.15


@dataclass(slots=True)
class Template:
    """All but `count` and `credit_s` are running means over its beats."""

    width_s: float = 0.0
    rr_s: float = 0.0
    timing: float = 0.0
    """The log of the R-R interval over the recent median."""
    pause: float = 0.0
    """The log of the next interval over this one."""
    share: float = 0.0
    """Of the recent beats."""
    count: int = 0
    credit_s: float = 0.0


class Context(NamedTuple):
    """What was known of the patient when a beat came."""

    taught: float
    """How many beats the usual template had."""
    rr_s: float
    previous_rr_s: float
    median_rr_s: float
    usual_rr_s: float
    irregularity: float
    """The mean change, as a log ratio, from one interval between usual beats to the next."""
    width_s: float
    like_usual: float
    like_own: float
    repeats: float
    """1 if the beat before had the same template."""
    previous_like_usual: float
    own_credit: float
    """As a share of its own and the usual template's."""
    own_share: float
    own_timing: float
    own_pause: float
    usual_share: float


class Match(NamedTuple):
    """As arrays, each with one entry a beat."""

    context: Floats
    wave: Floats
    """(leads, points), slid to fit `usual`."""
    usual: Floats
    misfit: Floats
    """(3, leads): one less the cosine. To its own template; that, lately; and of the usual beats to theirs."""


class Templates:
    def __init__(self, leads: int) -> None:
        self._all = [Template() for _ in range(TEMPLATES)]
        self._waves = np.zeros((TEMPLATES, leads, POINTS))
        self._shapes = np.zeros((leads, QRS.stop - QRS.start - 1, TEMPLATES))
        self._misfit = np.full((3, leads), 0.05)
        self._intervals: deque[float] = deque(maxlen=8)
        self._usual = self._previous = 0
        self._usual_run = 0
        self._previous_like_usual = 1.0
        self._irregularity = 0.05

    def match(self, smooth: Floats, intervals: list[float | None]) -> Match:
        """Compare each beat, (beats, leads, time), with the templates as they then are, and learn from it."""
        slid = smooth.take(SLID[:, QRS], axis=-1)
        shapes = unit(slope(slid))
        centred = smooth.take(SLID[SLIDE], axis=-1)
        steep = slope(centred[..., QRS])
        energy = dot(steep, steep)
        live = (energy > TINY).astype(float)
        widths = (dot(width_s(centred), energy) / (energy.sum(axis=-1) + TINY)).tolist()
        rows = [self._match(*beat) for beat in zip(smooth, shapes, live, widths, intervals, strict=True)]
        return Match(*(np.array(column) for column in zip(*rows, strict=True)))

    def _match(
        self, smooth: Floats, shapes: Floats, live: Floats, width: float, rr_s: float | None
    ) -> tuple[Context, Floats, Floats, Floats]:
        weights = live / (self._misfit[1] + 0.03)
        cosines = shapes @ self._shapes
        fused = (weights @ cosines.reshape(len(live), -1)).reshape(-1, TEMPLATES)
        total = sum(weights.tolist()) + TINY
        slide, own = divmod(int(fused.argmax()), TEMPLATES)
        usual_slide = slide if own == self._usual else int(fused[:, self._usual].argmax())
        like_own, like_usual = fused.item(slide, own) / total, fused.item(usual_slide, self._usual) / total

        misfit = self._misfit
        misfit[0] = 1 - cosines[:, slide, own]
        seen = smooth.take(SLID[usual_slide], axis=-1), self._waves[self._usual].copy(), misfit.copy()
        if self._intervals:
            misfit[1] += (misfit[0] - misfit[1]) * 0.2
        if like_usual >= ALIKE and (own == self._usual or like_own - like_usual < (1 - ALIKE) / 4):
            own, slide = self._usual, usual_slide  # or its twin would share its credit
            misfit[2] += (misfit[0] - misfit[2]) * (1 / MEMORY)
        elif like_own < ALIKE:
            own, slide = self._vacate(), SLIDE

        context = self._follow(own, width, rr_s, like_usual, like_own)
        wave, template = self._waves[own], self._all[own]
        wave += (smooth.take(SLID[slide], axis=-1) - wave) * (live / min(template.count, MEMORY))[:, None]
        if template.count < MEMORY or template.count % 4 == 0:  # a settled shape moves slowly
            self._shapes[..., own] = unit(slope(wave[:, QRS]))
        return context, *seen

    def _vacate(self) -> int:
        spare = [k for k in range(TEMPLATES) if k != self._usual or not self._all[k].count]
        k = min(spare, key=lambda k: self._all[k].share + self._all[k].credit_s / CREDIT_S)
        self._all[k], self._waves[k] = Template(), 0.0
        return k

    def _follow(
        self, k: int, width: float, rr_s: float | None, like_usual: float, like_own: float
    ) -> Context:
        """Bring the timing up to date with a beat of template `k`."""
        own, usual, previous = self._all[k], self._all[self._usual], self._all[self._previous]
        typical = median(self._intervals) if self._intervals else rr_s or 1.0
        rr = min(rr_s or typical, 3.0)
        last = self._intervals[-1] if self._intervals else rr
        change, taught = math.log(rr / last), usual.count
        previous.pause += (change - previous.pause) / min(previous.count or 1, MEMORY)

        own.count += 1
        gain = 1 / min(own.count, MEMORY)
        own.width_s += (width - own.width_s) * gain
        own.timing += (math.log(rr / typical) - own.timing) * gain
        context = Context(
            taught,
            rr,
            last,
            typical,
            usual.rr_s or rr,
            self._irregularity,
            own.width_s,
            like_usual,
            like_own,
            k == self._previous,
            self._previous_like_usual,
            own.credit_s / (own.credit_s + usual.credit_s + TINY),
            own.share,
            own.timing,
            own.pause,
            usual.share,
        )
        own.rr_s += (rr - own.rr_s) * gain
        self._usual_run = self._usual_run + 1 if own is usual else 0
        if self._usual_run >= 3:
            self._irregularity += (min(abs(change), 0.3) - self._irregularity) / MEMORY
        if rr_s:
            self._intervals.append(rr)
        self._previous, self._previous_like_usual = k, like_usual
        self._credit(k, rr, early=rr < EARLY * max(typical, last))
        return context

    def _credit(self, k: int, rr_s: float, early: bool) -> None:
        own, usual = self._all[k], self._all[self._usual]
        racing = rr_s < RACING_S and own.width_s > WIDE_S
        quickened = rr_s < FAST_S and own.rr_s < EARLY * usual.rr_s and own.width_s > NARROW_S
        earned = 0.0 if own is not usual and (racing or quickened) else rr_s / 4 if early else rr_s
        kept = 1 - earned / CREDIT_S if own.count > 1 else 1.0
        for template in self._all:
            template.credit_s *= kept
            template.share *= 0.98
        own.share += 0.02
        own.credit_s += earned
        if own.count > 1 and own.credit_s * usual.width_s**2 > LOYALTY * usual.credit_s * own.width_s**2:
            self._usual = k
