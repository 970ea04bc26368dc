"""The shapes of one patient's beats. A beat joins the template whose QRS slope it matches, or starts one.

Each lead counts by how well its beats have lately fitted their templates, so a noisy one counts for little.
"""

from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats
from services.rpeak.labels.families import FAMILIES, MEMORY, Context, Families
from services.rpeak.labels.waves import (
    POINTS,
    QRS,
    SLID,
    SLIDE,
    TINY,
    dot,
    sharp_misfit,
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
    def __init__(self, leads: int) -> None:
        self._families = Families()
        self._waves = np.zeros((FAMILIES, leads, POINTS))
        self._counts = np.zeros((FAMILIES, leads))
        self._shapes = np.zeros((leads, QRS.stop - QRS.start - 1, FAMILIES))
        self._latest = np.zeros((1, *self._shapes.shape[:2]))
        self._misfit = np.full((3, leads), CLEAN)

    def match(self, smooth: Floats, intervals: list[float | None]) -> Match:
        """Compare each beat, (beats, leads, time), with the templates as they then are, and learn from it."""
        shapes = unit(slope(smooth.take(SLID[:, QRS], axis=-1)))
        before = np.concatenate((self._latest, shapes[:-1, :, SLIDE]))
        self._latest = shapes[-1:, :, SLIDE].copy()
        centred = smooth.take(SLID[SLIDE], axis=-1)
        steep = slope(centred[..., QRS])
        energy = dot(steep, steep)
        live = (energy > TINY).astype(float)
        widths = (dot(width_s(centred), energy) / (energy.sum(axis=-1) + TINY)).tolist()
        rows = [self._match(*beat) for beat in zip(smooth, shapes, live, widths, intervals, strict=True)]
        context, wave, usual, misfit = (np.array(column) for column in zip(*rows, strict=True))
        context[:, Context._fields.index("sharp_misfit")] = sharp_misfit(smooth, usual)
        return Match(context, wave, usual, misfit, 1 - dot(shapes, before[:, :, None]).max(axis=-1))

    def _match(
        self, smooth: Floats, shapes: Floats, live: Floats, width: float, rr_s: float | None
    ) -> tuple[Context, Floats, Floats, Floats]:
        usual, misfit = self._families.usual, self._misfit
        known = np.minimum(self._counts[usual] + 1e-3, live)  # a lead just put on counts only if it is alone
        weights = known / (misfit[1] + CLEAN)
        cosines = shapes @ self._shapes
        fused = (weights @ cosines.reshape(len(live), -1)).reshape(-1, FAMILIES)
        total = sum(weights.tolist()) + TINY
        slide, own = divmod(int(fused.argmax()), FAMILIES)
        usual_slide = slide if own == usual else int(fused[:, usual].argmax())
        like_own, like_usual = fused.item(slide, own) / total, fused.item(usual_slide, usual) / total

        misfit[0] = 1 - cosines[:, slide, own]
        seen = smooth.take(SLID[usual_slide], axis=-1), self._waves[usual].copy(), misfit.copy()
        misfit[1] += (misfit[0] - misfit[1]) * (known / LATELY)
        if like_usual >= max(ALIKE, like_own - TWINS):
            own, slide = usual, usual_slide
            misfit[2] += (misfit[0] - misfit[2]) * (known / MEMORY)
        elif like_own < ALIKE:
            own, slide = self._families.found(), SLIDE
            self._waves[own] = self._counts[own] = 0.0

        wave, count = self._waves[own], self._counts[own]
        count += live
        gain = live / np.minimum(count + TINY, MEMORY)
        wave += ((seen[0] if own == usual else smooth.take(SLID[slide], axis=-1)) - wave) * gain[:, None]
        self._shapes[..., own] = unit(slope(wave[:, QRS]))
        return self._families.join(own, width, rr_s, like_usual, like_own), *seen
