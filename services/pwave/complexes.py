"""Lines beats up by their QRS, and tells those that were conducted as usual.

A beat detector may mark the R wave of one beat and the S wave of the next, which would move the P and T
waves by as much.
"""

import numpy as np

from services.dsp.exact import Flags, Floats
from services.pwave.strips import FLOOR_MV, SLIP, Stack, level, lines, steps

HALF = steps(0.064)  # compared on each side of the R peak
SAME = 0.85  # correlation with the usual QRS

_LAGS = 2 * SLIP + 1
_PLACES = np.array([np.eye(2 * HALF + 1, 2 * HALF + _LAGS, lag) for lag in range(_LAGS)]).transpose(2, 0, 1)
"""(steps, lags, steps of a QRS): times a QRS, it gives that QRS at each lag."""
_WINDOWS = _PLACES.sum(axis=-1)
_LINES = np.hstack([_PLACES @ line for line in lines(2 * HALF + 1)])


def usual(stack: Stack, leads: Flags) -> Floats:
    """(leads, steps): the mean of the beats that are like the most typical one."""
    rows = level(stack.read(stack.rr, -HALF, HALF + 1)) * leads[:, None, None]
    units = rows / np.sqrt(np.sum(rows**2, axis=(0, 2), keepdims=True) + FLOOR_MV**2)
    alike = np.tensordot(units, units, axes=((0, 2), (0, 2))) >= SAME
    typical = alike[alike.sum(axis=1).argmax()]
    return np.asarray(rows[:, typical].sum(axis=1) / max(typical.sum(), 1))


def line_up(stack: Stack, qrs: Floats, leads: Flags) -> Flags:
    """Move both R peaks of each strip to where `qrs` fits best. True where both are like it."""
    (first, first_fit), (second, second_fit) = (_match(stack, at, qrs, leads) for at in (0.0, stack.rr))
    stack.move(first, second)
    return np.minimum(first_fit, second_fit) >= SAME


def _match(stack: Stack, origins: Floats | float, qrs: Floats, leads: Flags) -> tuple[Floats, Floats]:
    """The best lag of each beat, and its correlation there. A mark that is within a step stays."""
    qrs = qrs[leads]
    rows = level(stack.read(origins, -HALF - SLIP, HALF + SLIP + 1)[leads])
    in_lines = ((rows @ _LINES) ** 2).sum(axis=0)
    energies = (rows**2).sum(axis=0) @ _WINDOWS - in_lines[:, :_LAGS] - in_lines[:, _LAGS:]
    products = (rows @ (_PLACES @ level(qrs).T).transpose(2, 0, 1)).sum(axis=0)
    fits = products / np.sqrt(np.maximum(energies, 0) * (qrs**2).sum() + FLOOR_MV**4)
    best = fits[:, 1:-1].argmax(axis=1) + 1
    before, peak, after = (fits[np.arange(len(best)), best + side] for side in (-1, 0, 1))
    vertex = np.clip((after - before) / (2 * np.maximum(2 * peak - before - after, 1e-9)), -0.5, 0.5)
    return np.where(best == SLIP, 0, best - SLIP + vertex), peak + (after - before) * vertex / 4
