"""Where the waves of a patient's mean beat begin, peak and end, over all leads."""

from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats
from services.pwave.strips import QRS, steps

BEFORE = steps(0.48)  # the mean beat is studied from this long before an R peak
AFTER = steps(0.8)  # and until this long after one
QRS_BEND = 0.05  # of its sharpest bend: a Q or S wave bends more, and a P wave less
QRS_HALF = steps(0.032)  # the least on each side of the R peak
T_HALF = steps(0.1)
T_LATEST = 0.62  # of the R-R interval, for the T peak
T_SLOPE = 0.2  # of its steepest slope: a Gaussian bump is then down to a twentieth
T_HEIGHT = 0.1  # of its height, for a T wave that fades too slowly to tell by its slope
P_HALF = steps(0.048)  # the least on each side of the P peak
P_REACH = steps(0.12)  # and the most
P_EARLIEST = steps(0.36)  # before the R peak, for the P peak


class Marks(NamedTuple):
    """In steps from the R peak of the same beat."""

    p_on: int
    p_peak: int
    p_off: int
    qrs_on: int
    qrs_off: int
    t_peak: int
    t_off: int


def delineate(before: Floats, after: Floats, rr: float) -> Marks | None:
    """None if no P wave fits between T and QRS. `before` spans -BEFORE to QRS, and `after` -QRS to AFTER."""
    bend = np.linalg.norm(np.diff(before[:, -2 * QRS - 1 :], 2), axis=0)
    qrs_on, qrs_off = -_qrs_reach(bend[QRS - 1 :: -1], bend.max()), _qrs_reach(bend[QRS - 1 :], bend.max())

    st = after[:, QRS + qrs_off : QRS + max(min(round(T_LATEST * rr) + T_HALF // 2, AFTER), 2 * QRS)]
    t_peak = qrs_off + int(np.linalg.norm(sum(_rises(st, T_HALF)), axis=0)[: -T_HALF // 2].argmax())

    start = max(-P_EARLIEST - P_REACH, round(t_peak + P_HALF - rr))
    pq = before[:, BEFORE + start : BEFORE + qrs_on + 1]
    if pq.shape[1] < 2 * P_HALF:
        return None
    height = prominence(pq)
    lead, peak = map(int, np.unravel_index(np.abs(height).argmax(), height.shape))
    if not height[lead, peak]:
        return None
    wave = pq[lead] * np.sign(height[lead, peak])
    p_on, p_peak, p_off = (start + peak + to for to in (-_foot(wave[peak::-1]), 0, _foot(wave[peak:])))

    tail = after[:, QRS + t_peak : QRS + max(min(round(rr + p_on), t_peak + 5 * T_HALF // 2), t_peak + 4)]
    slope = np.linalg.norm(tail[:, 3:] - tail[:, :-3], axis=0)
    away = np.linalg.norm(tail - tail[:, -1:], axis=0)[2:-1]
    moving = (slope >= T_SLOPE * slope.max()) | (away >= T_HEIGHT * away.max())
    t_off = t_peak + 2 + int(np.flatnonzero(moving)[-1])
    return Marks(p_on, p_peak, p_off, qrs_on, qrs_off, t_peak, t_off)


def prominence(waves: Floats) -> Floats:
    """How far each point stands above both sides, or below both, at the scale of a P wave."""
    left, right = _rises(waves, P_HALF)
    return np.where(left * right > 0, np.sign(left) * np.minimum(np.abs(left), np.abs(right)), 0)


def _rises(waves: Floats, reach: int) -> Floats:
    """Each point less that `reach` before it, and less that `reach` after it."""
    at = np.arange(waves.shape[-1])
    return np.array([waves - waves.take(at + side, axis=-1, mode="clip") for side in (-reach, reach)])


def _qrs_reach(bend: Floats, sharpest: float) -> int:
    """`bend` runs outward from the R peak. The QRS is over at the first two quiet steps."""
    quiet = bend <= QRS_BEND * sharpest
    return next((i for i in range(QRS_HALF, len(bend) - 1) if quiet[i] and quiet[i + 1]), len(bend) - 1)


def _foot(flank: Floats) -> int:
    """`flank` falls from a peak. Its foot is two steps past where it sags most below its chord."""
    flank = flank[: P_REACH + 1]
    knee = int((np.linspace(flank[0], flank[-1], len(flank)) - flank).argmax())
    return min(max(knee + 2, P_HALF), len(flank) - 1)
