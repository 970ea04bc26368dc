"""Every alarm condition, as one table. When each holds is the alarm manager's business."""

from dataclasses import dataclass
from enum import StrEnum

EC13_LIMIT_S = 10.0  # the longest time to alarm that ANSI/AAMI EC13 allows


class Priority(StrEnum):
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"

    @property
    def rank(self) -> int:
        """0 for the most urgent."""
        return list(Priority).index(self)


class Kind(StrEnum):
    PHYSIOLOGICAL = "physiological"
    TECHNICAL = "technical"


@dataclass(frozen=True)
class Condition:
    name: str
    title: str
    priority: Priority
    kind: Kind = Kind.PHYSIOLOGICAL
    delay_s: float = 0.0
    """How long its rule must hold before it is raised."""
    latches: bool = False
    """It stays on show after it ends, until it is acknowledged."""
    outranks: tuple[str, ...] = ()
    """While it is active, these are logged but neither shown nor heard."""
    limit_s: float | None = None
    """The referee fails a run whose alarm comes later than this after the true onset."""


_HIGH, _MEDIUM, _LOW = Priority
_TECHNICAL = Kind.TECHNICAL

# fmt: off
CONDITIONS = {row.name: row for row in (
    Condition("asystole", "Asystole", _HIGH, latches=True, limit_s=EC13_LIMIT_S,
              outranks=("extreme_brady", "hr_low", "pause", "afib")),
    Condition("vfib", "Vent fib", _HIGH, latches=True, limit_s=EC13_LIMIT_S,
              outranks=("vtach", "extreme_brady", "extreme_tachy", "hr_low", "hr_high", "pause", "afib")),
    Condition("vtach", "V tach", _HIGH, latches=True, limit_s=EC13_LIMIT_S,
              outranks=("extreme_tachy", "hr_high", "afib")),
    Condition("extreme_brady", "Extreme brady", _HIGH, latches=True, limit_s=EC13_LIMIT_S,
              outranks=("hr_low",)),
    Condition("extreme_tachy", "Extreme tachy", _HIGH, latches=True, limit_s=EC13_LIMIT_S,
              outranks=("hr_high",)),
    Condition("desat", "Desat", _HIGH, delay_s=20, latches=True, outranks=("spo2_low",)),
    Condition("apnea", "Apnea", _HIGH),
    Condition("pacer_non_capture", "Pacer not capturing", _MEDIUM, limit_s=EC13_LIMIT_S),
    Condition("pacer_not_pacing", "Pacer not pacing", _MEDIUM, limit_s=EC13_LIMIT_S),
    Condition("pacer_non_sense", "Pacer not sensing", _MEDIUM),
    Condition("hr_low", "HR low", _MEDIUM, limit_s=EC13_LIMIT_S),
    Condition("hr_high", "HR high", _MEDIUM, limit_s=EC13_LIMIT_S),
    Condition("pause", "Pause", _MEDIUM),
    Condition("spo2_low", "SpO2 low", _MEDIUM, delay_s=10),
    Condition("bci_call", "Patient calls", _MEDIUM, latches=True),
    Condition("afib", "Atrial fib", _LOW),
    Condition("service_down", "Service down", _MEDIUM, _TECHNICAL),
    Condition("lead_off", "Lead off", _MEDIUM, _TECHNICAL, delay_s=1),
    Condition("ecg_noisy", "ECG noisy", _LOW, _TECHNICAL),
    Condition("signal_lost", "Signal lost", _LOW, _TECHNICAL),
)}
# fmt: on
"""In order of urgency."""
