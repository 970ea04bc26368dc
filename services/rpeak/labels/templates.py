"""The shapes of one patient's beats. A beat joins the template whose QRS slope it matches, or starts one.

Each lead counts by how well its beats have lately fitted their templates, so a noisy one counts for little.
"""

from collections.abc import Sequence
from operator import add
from typing import NamedTuple

import numpy as np

from bus.messages import Beat
from services.dsp.exact import Floats
from services.rpeak.labels.families import FAMILIES, MEMORY, Context, Families
from services.rpeak.labels.waves import (
    POINTS,
    QRS,
    SLIDE,
    SPAN,
    STRIDE,
    TINY,
    dot,
    sharp_misfit,
    slid,
    slope,
    unit,
    width_s,
)

ALIKE = 0.92  # the cosine at which two beats have one shape
TWINS = 0.02  # a template must fit better than the usual one by this much, or it would only split its credit
CLEAN = 0.03  # the misfit of a good lead
LATELY = 5  # beats over which a lead's noise is followed


class Match(NamedTuple):
    """Arrays with one entry a beat. A misfit is one less a cosine."""

    context: Floats
    wave: Floats
    """(leads, points), slid to fit `usual`."""
    usual: Floats
    misfit: Floats
    """(3, leads): to its own template; that, lately; and that of the usual beats."""
    change: Floats
    """(leads,): the misfit to the beat before."""


class Templates:
    """The figures for each lead are in lists, which are quicker than arrays so short."""

    def __init__(self, leads: int) -> None:
        self._families = Families()
        self._waves = np.zeros((FAMILIES, leads, POINTS))
        self._counts = [[0.0] * leads for _ in range(FAMILIES)]
        self._shapes = np.zeros((leads, QRS.stop - QRS.start - 1, FAMILIES))
        self._latest = np.zeros(self._shapes.shape[:2])
        self._lately, self._usually = [CLEAN] * leads, [CLEAN] * leads

    def meet(
        self, smooth: Floats, shapes: Floats, live: list[float], width: float, rr_s: float | None
    ) -> tuple[Context, Floats, Floats, list[list[float]], Floats]:
        """One beat's part of a `Match`, with the shape of the beat before in place of the change."""
        usual, lately = self._families.usual, self._lately
        # A lead just put on counts only if it is alone.
        known = [min(count + 1e-3, on) for count, on in zip(self._counts[usual], live, strict=True)]
        weights = [share / (misfit + CLEAN) for share, misfit in zip(known, lately, strict=True)]
        cosines = shapes @ self._shapes
        fused = np.dot(weights, cosines.reshape(len(live), -1))
        total, best = sum(weights) + TINY, int(fused.argmax())
        slide, own = divmod(best, FAMILIES)
        usual_slide = slide if own == usual else int(fused[usual::FAMILIES].argmax())
        like_own, like_usual = fused.item(best) / total, fused.item(usual_slide * FAMILIES + usual) / total

        misfit = [1 - cosine for cosine in cosines[:, slide, own].tolist()]
        wave = smooth[:, usual_slide : usual_slide + SPAN : STRIDE]
        seen = wave, self._waves[usual].copy(), [misfit, lately, self._usually], self._latest
        self._latest, self._lately = shapes[:, SLIDE].copy(), _towards(lately, misfit, known, LATELY)
        if like_usual >= max(ALIKE, like_own - TWINS):
            own, self._usually = usual, _towards(self._usually, misfit, known, MEMORY)
        elif like_own < ALIKE:
            own, slide = self._families.found(), SLIDE
            self._waves[own], self._counts[own] = 0.0, [0.0] * len(live)
        self._learn(own, wave if own == usual else smooth[:, slide : slide + SPAN : STRIDE], live)
        return self._families.join(own, width, rr_s, like_usual, like_own), *seen

    def _learn(self, family: int, wave: Floats, live: list[float]) -> None:
        counts = self._counts[family] = list(map(add, self._counts[family], live))
        gains = [[on / min(count + TINY, MEMORY)] for count, on in zip(counts, live, strict=True)]
        template = self._waves[family]
        template += (wave - template) * (gains[0][0] if min(gains) == max(gains) else gains)
        self._shapes[..., family] = unit(slope(template[:, QRS]))


def _towards(means: list[float], values: list[float], known: list[float], beats: int) -> list[float]:
    return [old + (new - old) * (share / beats) for old, new, share in zip(means, values, known, strict=True)]


def match(patients: Sequence[Templates], beats: Sequence[Beat], smooth: Floats) -> Match:
    """Compare each beat with its patient's templates as they then are, and learn from it.

    `smooth` is (beats, leads, time).
    """
    shapes = unit(slid(smooth[..., STRIDE:] - smooth[..., :-STRIDE], slice(QRS.start, QRS.stop - 1)))
    centred = smooth[..., SLIDE : SLIDE + SPAN : STRIDE]
    steep = slope(centred[..., QRS])
    energy = dot(steep, steep)
    live = (energy > TINY).astype(float).tolist()
    widths = (dot(width_s(centred), energy) / (energy.sum(axis=-1) + TINY)).tolist()
    rows = map(Templates.meet, patients, smooth, shapes, live, widths, [beat.rr_s for beat in beats])
    context, wave, usual, misfit, before = (np.array(column) for column in zip(*rows, strict=True))
    context[:, Context._fields.index("sharp_misfit")] = sharp_misfit(smooth, usual)
    return Match(context, wave, usual, misfit, 1 - dot(shapes, before[:, :, None]).max(axis=-1))
