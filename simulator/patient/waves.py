"""The shapes of a beat. Each takes seconds from the R peak and gives millivolts."""

from collections.abc import Callable

import numpy as np
import numpy.typing as npt

from simulator.patient.script import State

Array = npt.NDArray[np.float64]
Shape = Callable[[Array, State], Array]
"""Gives (leads, time)."""

LEADS = ("II", "V")
BEFORE_S = 0.3  # no wave of a beat starts earlier than this before its R peak
AFTER_S = 0.7  # or ends later than this after it

# Each wave's size in each lead, as a share of its size in lead II.
_P, _Q, _R, _S, _T = (np.array([[1.0], [share]]) for share in (0.5, 0.0, 0.45, 3.0, 0.8))


def _bump(t: Array, centre_s: float, sigma_s: float) -> Array:
    return np.exp(-0.5 * ((t - centre_s) / sigma_s) ** 2)


def sinus(t: Array, state: State) -> Array:
    """P, QRS and T. P-R and Q-T shorten as the rate rises, by Bazett's square root."""
    stretch = min(np.sqrt(60 / state.rate), 1.2)
    width = state.qrs_s
    qrs = (
        -0.08 * _Q * _bump(t, -0.3 * width, 0.08 * width)
        + _R * _bump(t, 0.0, 0.11 * width)
        - 0.2 * _S * _bump(t, 0.3 * width, 0.1 * width)
    )
    p = 0.12 * _P * _bump(t, -0.16 * min(stretch, 1.0), 0.022 * min(stretch, 1.0))
    t_wave = state.t_mv * _T * _bump(t, 0.27 * stretch, 0.048 * stretch)
    return np.asarray(state.qrs_mv * qrs + p + t_wave)


def ec13(t: Array, state: State) -> Array:
    """The EC13 test QRS, and its T wave: half a sine of 180 ms that ends 350 ms after the QRS starts."""
    since = t + 0.4375 * state.qrs_s
    corners = np.array([0.0, 0.4375, 0.9375, 1.0]) * state.qrs_s
    qrs = np.interp(since, corners, np.array([0.0, 0.875, -0.125, 0.0]) * state.qrs_mv)
    t_wave = state.t_mv * np.sin(np.pi * np.clip((since - 0.17) / 0.18, 0, 1))
    return np.tile(qrs + t_wave, (len(LEADS), 1))
