"""What a patient's normal beats say about their P and T waves (section 2.2 of Wei and Dai)."""

from dataclasses import dataclass

import numpy as np

from services.dsp.exact import Flags, Floats, Indices
from services.pwave import complexes
from services.pwave.delineation import AFTER, BEFORE, Marks, delineate
from services.pwave.density import Density
from services.pwave.strips import FLOOR_MV, QRS, STEP_S, Stack, chord, level, steps

FEWEST = 25  # clean beats: fewer give no usable variance
MIN_P_MV = 0.02  # a smaller mean wave is what is left of noise or fibrillation
STEADY_P = 0.5  # the most that its size may scatter from beat to beat, as a share of itself
OUTLIER = 3.0  # times the median distance from the mean beat
T_TAIL = steps(0.24)  # kept past the T wave's end, where the P-R segment of a fused beat falls
MODE_HZ = 9.0  # slower departures of a T wave move many samples together
MAX_SHIFT = 4.0  # the most that a training wave is moved to line it up


@dataclass(frozen=True)
class Priors:
    """Waves are (leads, steps). P spans `p_on` to `p_off`, and T starts at `qrs_off`."""

    marks: Marks
    known: Flags
    """The leads that were there to learn from."""
    qrs: Floats
    p: Floats
    p_in_place: Floats
    """P with the P-R segment after it, from the level before it."""
    p_density: Density
    t: Floats
    t_modes: Floats
    """(leads, modes, steps): the ways in which the whole of T and the baseline vary, each at one σ."""
    t_density: Density
    t_jitter: float
    """The σ of the T wave's position."""

    def line_up(self, stack: Stack) -> Flags:
        """As `complexes.line_up`, on the leads that the latest strip has whole."""
        return complexes.line_up(stack, self.qrs, self.known & stack.whole[:, -1])

    def shows_p(self, stack: Stack) -> Flags:
        """Whether each strip ends with about the usual P wave in the usual place."""
        leads = self.known & stack.whole[:, -1]
        waves = level(stack.read(stack.rr, self.marks.p_on, self.marks.p_off + 1))[leads]
        usual = level(self.p)[leads]
        return (np.abs(np.log2(np.maximum(_sizes(waves, usual), 0.1))) < 1) & (_likeness(waves, usual) > 0.5)


def learn(stack: Stack) -> Priors | str:
    """From strips between normal beats, or else what stands in the way."""
    known = stack.whole.mean(axis=1) > 0.5
    whole = stack.whole[known].all(axis=0)
    if not known[0] or whole.sum() < FEWEST:
        return "too few clean beats in the first lead"
    qrs = complexes.usual(stack, known)
    keep = np.flatnonzero(whole & complexes.line_up(stack, qrs, known))
    if len(keep) < FEWEST:
        return "too few beats of one shape"
    if np.ptp(qrs[0]) < MIN_P_MV:
        return "the first lead is flat"
    mask = known[:, None, None]
    before = stack.read(stack.rr, -BEFORE, QRS + 1) * mask
    after = stack.read(0.0, -QRS, AFTER) * mask
    keep = keep[_typical(before[:, keep]) & _typical(after[:, keep])]
    marks = delineate(
        before[:, keep].mean(axis=1), after[:, keep].mean(axis=1), float(np.median(stack.rr[keep]))
    )
    if marks is None:
        return "no P waves"

    p_span = marks.p_off + 1 - marks.p_on
    p_rows = before[..., BEFORE + marks.p_on :][..., :p_span]
    t_rows = t_waves(stack, marks) * mask
    keep = keep[_typical(p_rows[:, keep]) & _typical(t_rows[:, keep])]
    usual = p_rows[:, keep].mean(axis=1)
    scatter = np.median(np.abs(_sizes(level(p_rows[:, keep]), level(usual)) - 1)) / 0.6745
    if np.abs(usual - chord(usual)).max() < MIN_P_MV or scatter > STEADY_P or len(keep) < FEWEST:
        return "no P waves"

    p_shifts = _shifts(p_rows, keep)
    placed = (stack.read(stack.rr + p_shifts, marks.p_on, marks.qrs_on + 1) * mask)[:, keep]
    t_shifts = _shifts(t_rows[..., : marks.t_off + 1 - marks.qrs_off], keep)
    aligned = (t_waves(stack, marks, t_shifts) * mask)[:, keep]
    p_in_place, t = placed.mean(axis=1), aligned.mean(axis=1)
    p = p_in_place[:, :p_span] - chord(p_in_place[:, :p_span])
    t_modes, t_density, noise = _t_spread(aligned - t[:, None], marks.t_off - marks.qrs_off)
    return Priors(
        marks=marks,
        known=known,
        qrs=qrs,
        p=p,
        p_in_place=p_in_place - p_in_place[:, :1],
        p_density=_p_spread(placed[..., :p_span], noise),
        t=t,
        t_modes=t_modes,
        t_density=t_density,
        t_jitter=float(t_shifts[keep].std()),
    )


def isoelectric(stack: Stack, marks: Marks) -> Floats:
    """(leads, strips, 1): the level just before the first QRS."""
    return np.asarray(stack.read(0.0, marks.qrs_on - 1, marks.qrs_on + 1).mean(axis=-1, keepdims=True))


def t_waves(stack: Stack, marks: Marks, shifts: Floats | float = 0.0) -> Floats:
    """(leads, strips, steps) from the end of the first QRS, held level from where the next P wave starts."""
    rows = stack.read(shifts, marks.qrs_off, marks.t_off + T_TAIL)
    last = np.maximum(stack.rr - shifts + marks.p_on - marks.qrs_off, 0).astype(np.intp)
    held = np.minimum(np.arange(rows.shape[-1]), last[:, None])
    return rows[:, np.arange(len(last))[:, None], held] - isoelectric(stack, marks)


def _sizes(rows: Floats, usual: Floats) -> Floats:
    return np.asarray(np.einsum("lbn,ln->b", rows, usual) / (np.sum(usual**2) + FLOOR_MV**2))


def _likeness(rows: Floats, usual: Floats) -> Floats:
    energies = np.einsum("lbn,lbn->b", rows, rows) + FLOOR_MV**2
    return np.asarray(_sizes(rows, usual) * np.sqrt(np.sum(usual**2) / energies))


def _typical(rows: Floats) -> Flags:
    distance = np.sqrt(np.mean(level(rows - rows.mean(axis=1, keepdims=True)) ** 2, axis=(0, 2)))
    return np.asarray(distance <= OUTLIER * np.median(distance) + FLOOR_MV)


def _shifts(rows: Floats, keep: Indices) -> Floats:
    """How much later than the mean each wave lies, to first order. Those that noise would explain shrink."""
    rows = level(rows)
    usual = rows[:, keep].mean(axis=1)
    slope = level(np.gradient(usual, axis=-1))
    slope -= usual * np.sum(slope * usual) / (np.sum(usual**2) + FLOOR_MV**2)
    shifts = np.clip(-_sizes(rows, slope), -MAX_SHIFT, MAX_SHIFT)
    noise = np.mean(np.diff(rows[:, keep] - usual[:, None]) ** 2) / 2 / (np.sum(slope**2) + FLOOR_MV**2)
    return np.asarray(shifts * max(1 - noise / (shifts[keep].var() + 1e-12), 0))


def _t_spread(departures: Floats, length: int) -> tuple[Floats, Density, Floats]:
    """The modes, the density of what they leave, and the variance of each lead's noise."""
    _, beats, n = departures.shape
    orders = np.arange(round(2 * MODE_HZ * n * STEP_S))
    cosines = np.cos(np.pi * orders[:, None] * (np.arange(n) + 0.5) / n)
    cosines /= np.linalg.norm(cosines, axis=1, keepdims=True)
    weights = departures @ cosines.T
    density = Density.fit(departures - weights @ cosines)
    variance = density.variance * n / (n - len(orders))
    noise = np.median(variance[:, :length], axis=1, keepdims=True) + FLOOR_MV**2
    powers, axes = np.linalg.eigh(weights.swapaxes(1, 2) @ weights / beats)
    modes = np.sqrt(np.maximum(powers - noise, 0))[..., None] * (axes.swapaxes(1, 2) @ cosines)
    return modes, Density(np.maximum(variance, noise), density.shape), noise


def _p_spread(rows: Floats, noise: Floats) -> Density:
    """The noise is left to the T wave's density, so that it is not recovered as part of P."""
    density = Density.fit(level(rows - rows.mean(axis=1, keepdims=True)))
    return Density(np.maximum(density.variance - noise, FLOOR_MV**2), density.shape)
