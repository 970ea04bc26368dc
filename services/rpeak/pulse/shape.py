"""What one upstroke looks like, with the stretch that leads up to it."""

from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats
from services.rpeak.pulse.wave import BEHIND_S, Upstroke, Wave

FOOT_S = 0.16  # an upstroke begins at most about this long before its steepest point
CREST = 0.1  # of the steepest slope: under this the wave has stopped rising


class Shape(NamedTuple):
    since_s: float
    """From the pulse before."""
    slope: float
    """The steepest, in units a second."""
    height: float
    outline: Floats
    """The slope about the upstroke, less its mean and of length one."""
    turn: float
    """The least slope just after the steepest, as a share of it. Below zero the wave has begun to fall."""
    fall: float
    """The steepest fall since the pulse before, as a share of the mean of the two upstrokes."""
    rest: float
    """The share of the time since the pulse before that is spent in the lower half of the wave."""
    unrest: float
    """All the rising between the pulse before and this one, as a share of the taller's height."""
    fuzz: float
    """The median size of what is too quick for a pulse, as a share of the steepest slope."""


def measure(wave: Wave, upstroke: Upstroke, since: int, before: Shape | None) -> Shape | None:
    """`before` was `since` samples earlier. None where samples are missing from the upstroke."""
    at, steepest = upstroke
    foot = wave.count(FOOT_S)
    own = wave.slope.span(at - foot, at + wave.ahead + 1)
    outline = own - own.sum() / len(own)
    length = float(outline @ outline) ** 0.5
    if not length > 0:
        return None
    slopes = own.tolist()
    start = next((i for i in range(foot, -1, -1) if slopes[i] < CREST * steepest), 0)
    crest = next((i for i in range(foot, len(slopes)) if slopes[i] < CREST * steepest), None)
    height = sum(slopes[start:crest]) / wave.fs
    if height <= 0:
        return None

    cycle = wave.slope.span(at - min(max(since, foot), wave.count(BEHIND_S)), at + 1)
    level = cycle.cumsum()
    if np.isnan(level[-1]):
        cycle = np.nan_to_num(cycle)
        level = cycle.cumsum()
    between = cycle[int((cycle <= 0).argmax()) : len(cycle) - 1 - (foot - start)]
    fuzz = sorted(np.abs(wave.fuzz.span(at - foot, at + wave.ahead + 1)).tolist())
    return Shape(
        since_s=since / wave.fs,
        slope=steepest,
        height=height,
        outline=outline / length,
        turn=min(slopes[foot:]) / steepest,
        fall=-float(cycle.min()) / ((steepest + (before.slope if before else steepest)) / 2),
        rest=np.count_nonzero(level < (level.max() + level.min()) / 2) / len(level),
        unrest=float(np.maximum(between, 0).sum()) / wave.fs / max(height, before.height if before else 0),
        fuzz=fuzz[len(fuzz) // 2] / steepest,
    )
