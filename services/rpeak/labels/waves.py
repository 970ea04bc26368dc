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
SPAN = BEFORE + AFTER + 1 - 2 * (_REACH + SLIDE)
_SLID = np.arange(2 * SLIDE + 1)[:, None] + np.arange(0, SPAN, STRIDE)
POINTS = _SLID.shape[1]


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


def slid(smooth: Floats, part: slice) -> Floats:
    """(..., slides, points): that part of the wave, for each way of sliding it in its window."""
    return smooth.take(_SLID[:, part], axis=-1)


def dot(a: Floats, b: Floats) -> Floats:
    """Each sum is taken by itself over adjacent values, so that it does not depend on the batch."""
    product: Floats = np.vecdot(np.ascontiguousarray(a), np.ascontiguousarray(b))
    return product


def total(wave: Floats) -> Floats:
    return dot(wave, np.ones(wave.shape[-1]))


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
    steep = smooth[..., STRIDE:] - smooth[..., :-STRIDE]
    beat = slid(steep[..., STRIDE:] - steep[..., :-STRIDE], slice(SHARP.start, SHARP.stop - 2))
    bends = beat, slope(slope(usual[:, :, None, SHARP]))
    beat, known = (bend - total(bend)[..., None] / bend.shape[-1] for bend in bends)
    errors, energies = (sum(dot(x, x).swapaxes(0, 1), np.zeros(1)) for x in (beat - known, known))
    misfit: Floats = ((errors + TINY) / (energies + TINY)).min(axis=-1)
    return misfit


def width_s(wave: Floats) -> Floats:
    """The base of the triangle that has the same ratio of size to slope as the QRS."""
    qrs = levelled(wave[..., QRS])
    steep = slope(qrs)
    width: Floats = STEP_S * np.sqrt(12 * (dot(qrs, qrs) + TINY) / (dot(steep, steep) + TINY))
    return width
