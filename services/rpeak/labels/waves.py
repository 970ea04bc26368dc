"""A beat's wave: smoothed, thinned and cut into the parts that are compared. Time is the last axis."""

import numpy as np

from services.dsp.exact import Floats
from services.rpeak.labels.windows import AFTER, BEFORE
from services.rpeak.leads import FS

STRIDE = 2  # of samples at `FS`: nothing above 40 Hz is left after smoothing
STEP_S = STRIDE / FS
SLIDE = round(0.04 * FS)  # the R peak may be put on another deflection of the same QRS, this far off
TINY = 1e-9  # mV², far under any recorder's last bit

_REACH = 4  # of the smoothing
_SPAN = BEFORE + AFTER + 1 - 2 * (_REACH + SLIDE)
SLID = np.arange(2 * SLIDE + 1)[:, None] + np.arange(0, _SPAN, STRIDE)
"""(slides, points): where in a smoothed window the wave lies, for each way of sliding it."""
POINTS = SLID.shape[1]


def _part(start_s: float, stop_s: float) -> slice:
    peak = (BEFORE - _REACH - SLIDE) // STRIDE
    return slice(peak + round(start_s / STEP_S), peak + round(stop_s / STEP_S) + 1)


P_WAVE = _part(-0.24, -0.08)
CORE = _part(-0.048, 0.048)
SHARP = _part(-0.056, 0.064)
QRS = _part(-0.088, 0.096)
QRS_T = _part(-0.12, 0.168)
ST = _part(0.08, 0.168)


def smoothed(windows: Floats) -> Floats:
    """Running means of 20, 16 and 8 ms: they null both mains, and leave what a 50 Hz recording still has."""
    for length in (5, 4, 2):
        count = windows.shape[-1] - length + 1
        windows = sum((windows[..., k : k + count] for k in range(1, length)), windows[..., :count])
    return windows / 40


def dot(a: Floats, b: Floats) -> Floats:
    product: Floats = np.add.reduce(np.multiply(a, b, order="C"), axis=-1)
    return product


def slope(wave: Floats) -> Floats:
    return wave[..., 1:] - wave[..., :-1]


def unit(wave: Floats) -> Floats:
    return wave / np.sqrt(dot(wave, wave) + TINY)[..., None]


def levelled(wave: Floats) -> Floats:
    """Less the line through its ends."""
    ramp = np.arange(wave.shape[-1]) / (wave.shape[-1] - 1)
    level: Floats = wave - wave[..., :1] - (wave[..., -1:] - wave[..., :1]) * ramp
    return level


def sharp_misfit(smooth: Floats, usual: Floats) -> Floats:
    """How unlike each beat's QRS is to `usual` in its high frequencies, as a share of the usual energy.

    It is taken over all leads, at the best slide. A T wave under the QRS is nearly a parabola, and drops out.
    """
    bends = [slope(slope(wave)) for wave in (smooth.take(SLID[:, SHARP], axis=-1), usual[:, :, None, SHARP])]
    beat, known = (bend - dot(bend, np.ones(1))[..., None] / bend.shape[-1] for bend in bends)
    errors, energies = (sum(dot(x, x).swapaxes(0, 1), np.zeros(1)) for x in (beat - known, known))
    misfit: Floats = ((errors + TINY) / (energies + TINY)).min(axis=-1)
    return misfit


def width_s(wave: Floats) -> Floats:
    """The base of the triangle that has the same ratio of size to slope as the QRS."""
    qrs = levelled(wave[..., QRS])
    steep = slope(qrs)
    width: Floats = STEP_S * np.sqrt(12 * (dot(qrs, qrs) + TINY) / (dot(steep, steep) + TINY))
    return width
