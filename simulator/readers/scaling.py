"""From a file's values to the role's unit, judged on a few stretches of the samples."""

import numpy as np

from bus.errors import BadInput
from bus.signals import Role
from simulator.readers import units
from simulator.readers.options import option
from simulator.readers.store import Floats, Track

# The swing in a few seconds of a real signal, in the role's unit. Each range spans less than a
# factor of 1000, so that at most one of V, mV and µV fits.
_SWINGS = {Role.ECG: (0.04, 30.0), Role.EEG: (3.0, 2500.0)}
_QUIET = 8.0  # the role's own unit stands this far below that range, since an arrest is small too
_OWN_UNITS = {Role.ECG: "mV", Role.EEG: "uV", Role.ABP: "mmHg", Role.SPO2: "%", Role.PULSE: "bpm"}

# Oximeters mark "no reading" with a value that no patient has: 0, 127, 255, 500, 511.
# The half units allow for a format that stores 100 as 100.002.
_READINGS = {Role.SPO2: (1.5, 100.5), Role.PULSE: (1.5, 350.0)}
_PULSE_MARKER = 255.0


def without_markers(role: Role, values: Floats) -> Floats:
    """`values`, in the role's unit, with NaN wherever an oximeter says that it has no reading."""
    if role not in _READINGS:
        return values
    low, high = _READINGS[role]
    real = (values > low) & (values < high) & (np.abs(values - _PULSE_MARKER) > 0.1)
    return np.where(real, np.minimum(values, 100.0) if role is Role.SPO2 else values, np.nan)


def scale_of(place: str, track: Track, role: Role, unit: str, stretches: list[Floats]) -> tuple[float, str]:
    """The factor to the role's unit, and the unit that was assumed for it, if one was.

    `unit` is the user's word, which stands whatever the file says.
    """
    if unit:
        return units.factor(role, unit) or 1.0, ""
    stated = units.factor(role, track.unit)
    if role is Role.SPO2 and _is_fraction(np.concatenate(stretches)):
        return 100.0, "" if stated == 100 else "fraction"
    if stated is not None:
        return stated, ""
    if role not in _SWINGS:
        return 1.0, _OWN_UNITS[role] if role is Role.ABP else ""
    low, high = _SWINGS[role]
    # The largest swing goes first: a recording that is mostly arrest must not have its noise blown up.
    largest, usual = _swings(stretches)
    for swing in (largest, usual):
        if swing == 0 or low / _QUIET <= swing <= high:
            return 1.0, _OWN_UNITS[role]
        for guess in ("V", "mV", "uV"):
            if low <= swing * (scale := units.factor(role, guess) or 1.0) <= high:
                return scale, guess
    raise BadInput(
        f"{place}: {track} has no unit that is a voltage, and its swing of {swing:.3g} fits none. "
        f"Give it with {option(track, f'{role}:UNIT')}: V, mV, uV, or the size of one count, as in 0.25uV."
    )


def doubt(track: Track, role: Role, scale: float, stretches: list[Floats]) -> str:
    """A note, if the signal is far too large in the unit that the file states, or far too small."""
    if role not in _SWINGS:
        return ""
    largest, swing = (size * abs(scale) for size in _swings(stretches))
    low, high = _SWINGS[role]
    if swing == 0 or (low / _QUIET <= largest and swing <= high):
        return ""
    return (
        f"{track} swings by {swing:.3g} {_OWN_UNITS[role]}, which is unlike an {role.upper()}; "
        f"if the file's unit is wrong, give {option(track, f'{role}:UNIT')}"
    )


def _swings(stretches: list[Floats]) -> tuple[float, float]:
    """The largest and the median peak-to-peak size, where the signal moves at all."""
    finite = (stretch[np.isfinite(stretch)] for stretch in stretches)
    swings = sorted(swing for values in finite if values.size and (swing := float(np.ptp(values))))
    return (swings[-1], swings[len(swings) // 2]) if swings else (0.0, 0.0)


def _is_fraction(values: Floats) -> bool:
    could_be_percent = (values > 1.5) & (values <= 100)
    return bool(((values > 0.5) & (values < 1)).sum() > could_be_percent.sum())
