"""The shape and timing of each wave, as Gaussian bumps seen from three independent leads."""

import math
import zlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from simulator.patient.script import Lead, State

Array = npt.NDArray[np.float64]

BEFORE_S = 0.13  # no QRS starts earlier than this before its peak
AFTER_S = 0.7  # and no T wave ends later than this after it

# Each lead from I, II and V. The limb leads follow Einthoven and Goldberger; V5 is a likeness.
LEADS: dict[Lead, tuple[float, float, float]] = {
    "I": (1, 0, 0),
    "II": (0, 1, 0),
    "III": (-1, 1, 0),
    "aVR": (-0.5, -0.5, 0),
    "aVL": (1, -0.5, 0),
    "aVF": (-0.5, 1, 0),
    "V": (0, 0, 1),
    "V5": (0.9, 0.6, 0.1),
}

Bump = tuple[float, float, float, float, float]
"""Centre, sigma, and size in I, II and V."""


class Complex(NamedTuple):
    width_s: float | None
    """None for the state's own."""
    qrs: tuple[Bump, ...]
    """In widths from the main peak, and in units of `qrs_mv`."""
    t: tuple[Bump, ...]
    """In seconds from the main peak at 60 a minute; in units of `t_mv` if narrow, or else of `qrs_mv`."""


def _opposed(i: float, ii: float, v: float) -> tuple[Bump, ...]:
    """A wide beat's S-T slopes straight into a T wave that points away from the QRS."""
    return (0.19, 0.06, 0.45 * i, 0.45 * ii, 0.45 * v), (0.3, 0.055, i, ii, v)


# fmt: off
COMPLEXES = {
    "normal": Complex(
        None, ((-0.3, 0.08, -0.06, -0.08, 0), (0, 0.11, 0.6, 1, 0.45), (0.3, 0.1, -0.1, -0.2, -0.6)),
        ((0.225, 0.05, 0.2, 0.3, 0.28), (0.278, 0.038, 0.52, 0.8, 0.62))),
    "bbb": Complex(
        0.15, ((-0.25, 0.08, 0.1, 0.1, 0.15), (0, 0.12, 0.75, 0.85, -1.2), (0.27, 0.11, 0.7, 0.6, -0.6)),
        _opposed(-0.2, -0.2, 0.38)),
    "ventricular": Complex(
        0.16, ((-0.22, 0.12, 0.1, 0.3, -0.1), (0, 0.15, 0.5, 1.4, -1.2), (0.27, 0.13, 0.2, 0.3, -0.55)),
        _opposed(-0.2, -0.5, 0.45)),
    "escape": Complex(
        0.17, ((-0.24, 0.12, 0.1, 0.15, 0.3), (0, 0.14, -0.4, 0.95, 0.9), (0.3, 0.14, -0.3, -0.35, 0.4)),
        _opposed(0.15, -0.28, -0.35)),
    "twisted": Complex(
        0.16, ((0, 0.19, 1.0, 0.2, 1.1), (0.3, 0.15, 0.2, -0.35, 0.2)), _opposed(-0.45, 0.1, -0.5)),
    "paced": Complex(
        0.17, ((-0.25, 0.11, 0.15, -0.3, -0.2), (0, 0.15, 0.6, -1.0, -1.2), (0.26, 0.13, 0.4, -0.5, -0.5)),
        _opposed(-0.2, 0.34, 0.42)),
    "biventricular": Complex(
        0.13, ((-0.27, 0.1, -0.15, 0.12, 0.15), (0, 0.14, -0.5, -0.85, 0.8), (0.3, 0.12, 0.2, -0.2, -0.25)),
        _opposed(0.1, 0.22, -0.18)),
}
# In half-widths from the peak, and in units of `p_mv`: the right atrium and then the left.
ATRIAL: dict[str, tuple[Bump, ...]] = {
    "usual": ((-0.18, 0.3, 0.3, 0.6, 0.6), (0.2, 0.3, 0.45, 0.62, -0.05)),
    "ectopic": ((-0.25, 0.27, 0.1, -0.35, 0.3), (0.1, 0.3, 0.5, 1.1, 0.7)),
    "paced": ((-0.25, 0.28, 0.2, 0.5, -0.3), (0.25, 0.3, 0.4, 0.55, 0.4)),
    "flutter": ((-0.3, 0.42, -0.1, -0.6, 0.1), (0.15, 0.28, -0.1, -1.0, 0.6), (0.8, 0.3, 0.2, 0.8, -0.3)),
}
# fmt: on


class Bumps(NamedTuple):
    centres_s: Array
    sigmas_s: Array
    sizes_mv: Array
    """(leads, bumps)."""

    def at(self, t: Array) -> Array:
        """Millivolts, as (leads, time), at these seconds from the peak."""
        z = t - self.centres_s
        z /= self.sigmas_s
        z *= z
        np.minimum(z, 60, out=z)  # exp is slow where it underflows
        z *= -0.5
        return self.sizes_mv @ np.exp(z, out=z)


class Body(NamedTuple):
    """Whose heart it is, and where the electrodes are."""

    person: int
    variety: float
    leads: tuple[Lead, ...]

    def seen(self, sizes: Array) -> Array:
        """From I, II and V to this body's leads."""
        return np.asarray(np.array([LEADS[lead] for lead in self.leads]) @ sizes)

    def own(self, name: str, bumps: tuple[Bump, ...]) -> Array:
        """This person's version of a wave: another axis, other proportions, other widths."""
        table = np.array(bumps)
        if self.variety:
            rng = np.random.default_rng([self.person, zlib.crc32(name.encode())])
            table[:, 1] *= 1 + self.variety * rng.uniform(-0.2, 0.2, len(table))
            table[:, 2:] *= np.exp(self.variety * rng.uniform(-0.35, 0.35, (len(table), 3)))
            table[:, 2:] = table[:, 2:] @ (np.eye(3) + self.variety * rng.uniform(-0.3, 0.3, (3, 3)))
        return table

    def bumps(self, table: Array) -> Bumps:
        return Bumps(table[:, :1], table[:, 1:2], self.seen(table[:, 2:].T))


def stretch(cycle_s: float) -> float:
    """Q-T and P-R shorten as the rate rises, by Bazett's square root."""
    return min(math.sqrt(cycle_s), 1.2)


def rise_s(shape: str, state: State) -> float:
    """From the start of a QRS to its main peak."""
    if shape == "ec13":
        return 0.4375 * state.qrs_s
    return 0.45 * (COMPLEXES[shape].width_s or state.qrs_s)


def t_end_s(cycle_s: float) -> float:
    """From a narrow beat's R peak to where its T wave has fallen to a twentieth."""
    return 0.37 * stretch(cycle_s)


def p_half_s(cycle_s: float) -> float:
    """Half the width of a P wave."""
    return 0.058 * min(stretch(cycle_s), 1.0)


@lru_cache(maxsize=1024)
def ventricular(shape: str, body: Body, cycle_s: float, qrs_s: float, qrs_mv: float, t_mv: float) -> Bumps:
    row = COMPLEXES[shape]
    width_s, t_size = (row.width_s, qrs_mv) if row.width_s else (qrs_s, t_mv)
    qrs = body.own(shape, row.qrs) * (width_s, width_s, qrs_mv, qrs_mv, qrs_mv)
    slow = max(stretch(cycle_s), 0.62) if row.width_s else stretch(cycle_s)  # a wide QRS leaves T no sooner
    t = body.own(f"{shape} T", row.t) * (slow, slow, t_size, t_size, t_size)
    return body.bumps(np.vstack([qrs, t]))


@lru_cache(maxsize=1024)
def atrial(shape: str, body: Body, half_s: float, p_mv: float) -> Bumps:
    return body.bumps(body.own(f"{shape} P", ATRIAL[shape]) * (half_s, half_s, p_mv, p_mv, p_mv))


def ec13(t: Array, state: State) -> Array:
    """The EC13 test QRS, and its T wave: half a sine of 180 ms that ends 350 ms after the QRS starts."""
    since = t + rise_s("ec13", state)
    corners = np.array([0.0, 0.4375, 0.9375, 1.0]) * state.qrs_s
    qrs = np.interp(since, corners, np.array([0.0, 0.875, -0.125, 0.0]) * state.qrs_mv)
    return np.asarray(qrs + state.t_mv * np.sin(np.pi * np.clip((since - 0.17) / 0.18, 0, 1)))
