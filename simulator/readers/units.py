"""Units as files spell them."""

import math
import re
import unicodedata

from bus.signals import Role

_VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9}

# For each role that has a unit: how many of it make one of each unit that a file may use.
_FACTORS: dict[Role, dict[str, float]] = {
    Role.ECG: {unit: volts * 1e3 for unit, volts in _VOLTS.items()},
    Role.EEG: {unit: volts * 1e6 for unit, volts in _VOLTS.items()},
    Role.ABP: {"mmhg": 1.0, "kpa": 7.50062, "cmh2o": 0.735559},
    Role.SPO2: {"%": 1.0, "fraction": 100.0},
    Role.PULSE: {"bpm": 1.0, "hz": 60.0},
}
SPELLINGS = {
    Role.ECG: "V, mV, uV, nV",
    Role.EEG: "V, mV, uV, nV",
    Role.ABP: "mmHg, kPa, cmH2O",
    Role.SPO2: "%, fraction",
    Role.PULSE: "bpm, Hz",
}
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86_400.0}

_SYNONYMS = (
    # A micro sign that went through the wrong code page comes out as one of these.
    (r"^(micro|mikro|mc|âμ|î¼|î1\u20444|μ|\?|\ufffd)", "u"),
    (r"^mill?i(?=[vs].)", "m"),
    (r"^nano(?=[vs].)", "n"),
    (r"volts?$", "v"),
    (r"(secs?|seconds?|sekunden?|secondes?|segundos?)$", "s"),
    (r"^(millis)$", "ms"),
    (r"^(mins|minutes?)$", "min"),
    (r"^(hrs?|hours?)$", "h"),
    (r"^days?$", "d"),
    (r"^(percent|pct|prozent)$", "%"),
    (r"^(b?r?pm|(1|b|beats|breaths)?(/|per)min(ute)?|min\^?-1)$", "bpm"),
    (r"^hertz$", "hz"),
    (r"^torr$", "mmhg"),
    (r"^(samples?|sample(no|number|interval)|index|#)$", "sample"),
)


def canonical(unit: str) -> str:
    """One spelling for each unit, in lower case: `µV`, `MicroVolts` and `[uV]` are all `uv`."""
    text = re.sub(r"[\s()\[\]'\"]", "", unicodedata.normalize("NFKC", unit).casefold())
    for pattern, spelling in _SYNONYMS:
        text = re.sub(pattern, spelling, text)
    return text


def is_known(unit: str) -> bool:
    text = canonical(unit)
    return text in SECONDS or any(text in factors for factors in _FACTORS.values())


def is_voltage(unit: str) -> bool:
    return canonical(unit) in _VOLTS


def factor(role: Role, unit: str) -> float | None:
    """What turns values in `unit` into the role's own; None if `unit` does not measure that role.

    A number may lead, for a converter's raw counts: `4.88uV`.
    """
    if role not in _FACTORS:
        return 1.0
    step = re.match(r"\s*(-?\d*\.?\d+(?:e-?\d+)?)\s*(?=[^\d./])", unit)
    size = float(step[1]) if step else 1.0
    known = _FACTORS[role].get(canonical(unit[step.end() :] if step else unit))
    return size * known if known and size and math.isfinite(size) else None
