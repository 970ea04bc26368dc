"""What the network is told about one lead of one beat. Nothing here depends on gain or polarity."""

import numpy as np

from services.dsp.exact import Floats
from services.rpeak.labels.families import Context
from services.rpeak.labels.templates import Match
from services.rpeak.labels.waves import (
    CORE,
    P_WAVE,
    QRS,
    QRS_T,
    ST,
    TINY,
    dot,
    levelled,
    slope,
    total,
    width_s,
)

FEATURES = 46
LIMIT = 6.0  # every feature is a share or a log ratio, and beyond this says nothing more


def describe(match: Match) -> Floats:
    """(beats, leads, `FEATURES`). A lead that is flat, in the beat or in the usual template, is all zeros."""
    pair = np.array((match.wave, match.usual))
    steep = slope(pair[..., QRS])
    size = dot(steep, steep) + TINY
    misfits = np.array((*match.misfit.transpose(1, 0, 2), match.change))
    columns = [*_shape(pair, size), *np.log(misfits + 0.003) / 2]
    timing = np.array(_timing(Context(*match.context.T)))
    features = np.empty((FEATURES, *size.shape[1:]))
    features[: len(columns)], features[len(columns) :] = columns, timing[..., None]
    features *= size.min(axis=0) > 2 * TINY
    return np.clip(features, -LIMIT, LIMIT).transpose(1, 2, 0)


def _shape(pair: Floats, size: Floats) -> list[Floats]:
    """`pair` is the beat and the usual template, and `size` the energy of their QRS slopes."""
    steep = slope(pair)
    whole = levelled(pair[..., QRS_T])
    columns = []
    sharp = slope(steep)[..., CORE]  # a T wave that runs under the QRS hardly shows in it
    for part in (sharp, steep[..., CORE], steep[..., QRS], levelled(pair[..., QRS]), whole):
        energy = dot(part, part) + TINY
        cosine = dot(part[0], part[1]) / np.sqrt(energy[0] * energy[1])
        columns += [np.log(1.003 - cosine) / 2, np.log(energy[0] / energy[1]) / 2]
    for part in (levelled(pair[..., P_WAVE]), steep[..., ST]):
        energy = dot(part, part) + 1e-4 * size[1]
        columns += [dot(part[0], part[1]) / np.sqrt(energy[0] * energy[1]), *np.log(energy / size[1]) / 4]
    speed = np.abs(steep[..., QRS])
    bend = slope(steep[..., QRS])
    for width in (
        width_s(pair) / 0.1,
        total(speed) ** 2 / size / 10,  # for how long it moves
        np.sqrt(size / (dot(bend, bend) + TINY)) / 2,  # how blunt it is
    ):
        beat, usual = np.log(width + 0.01)
        columns += [2 * beat, 3 * (beat - usual)]
    lead_size = np.log(size[1] / size[1].max(axis=-1, keepdims=True)) / 4
    return [
        *columns,
        lead_size,
        dot(whole[0, ..., -10:], whole[0, ..., 10:20]) / (dot(whole, whole)[0] + TINY),
    ]


def _timing(c: Context) -> list[Floats | float]:
    """Each field of `c` holds a value for every beat."""
    return [
        np.log(c.rr_s / 0.7),
        3 * np.log(c.rr_s / c.previous_rr_s),
        3 * np.log(c.rr_s / c.median_rr_s),
        3 * np.log(c.rr_s / c.usual_rr_s),
        np.log(c.irregularity / 0.05 + 0.1),
        2 * np.log(c.width_s / 0.1 + 0.01),
        np.log(1.003 - c.like_usual) / 2,
        np.log(1.003 - c.like_own) / 2,
        c.repeats,
        c.suspect,
        c.previous_like_usual,
        2 * c.own_credit,
        np.sqrt(c.own_share),
        4 * c.own_timing,
        2 * c.own_pause,
        c.usual_share,
        c.like_usual,
        np.minimum(c.taught, 16) / 16,
    ]
