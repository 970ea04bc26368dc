"""What a user can set, with its default and its range. A run's settings reach each service over the bus."""

from typing import Annotated, Literal

from msgspec import Meta, Struct


class AlarmSettings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    hr_low: Annotated[float, Meta(ge=20, le=250)] = 50
    hr_high: Annotated[float, Meta(ge=30, le=280)] = 120
    extreme_brady: Annotated[float, Meta(ge=20, le=250)] | None = None
    extreme_tachy: Annotated[float, Meta(ge=30, le=290)] | None = None
    asystole_s: Annotated[float, Meta(ge=2, le=8)] = 4
    pause_s: Annotated[float, Meta(ge=1.5, le=8)] | None = None
    spo2_low: Annotated[float, Meta(ge=51, le=100)] = 90
    desat: Annotated[float, Meta(ge=51, le=100)] | None = None
    audio_pause_s: Annotated[float, Meta(ge=1, le=600)] = 120
    latching: bool = True

    # The limits that are left unset keep their usual distance from the ones that are set.

    @property
    def brady_limit(self) -> float:
        return self.extreme_brady or max(min(40, self.hr_low - 10), 20)

    @property
    def tachy_limit(self) -> float:
        return self.extreme_tachy or min(max(140, self.hr_high + 20), 290)

    @property
    def pause_limit_s(self) -> float:
        return self.pause_s or min(2.5, self.asystole_s)

    @property
    def desat_limit(self) -> float:
        return self.desat or max(min(80, self.spo2_low - 10), 51)

    def __post_init__(self) -> None:
        if self.hr_low >= self.hr_high:
            raise ValueError(f"hr_low ({self.hr_low:g}) must be below hr_high ({self.hr_high:g})")
        for lower, low, upper, high in (
            ("extreme_brady", self.brady_limit, "hr_low", self.hr_low),
            ("hr_high", self.hr_high, "extreme_tachy", self.tachy_limit),
            ("pause_s", self.pause_limit_s, "asystole_s", self.asystole_s),
            ("desat", self.desat_limit, "spo2_low", self.spo2_low),
        ):
            if low > high:
                raise ValueError(f"{lower} ({low:g}) must not be above {upper} ({high:g})")


class RpeakSettings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    method: Literal["what", "hwat", "wat", "hat"] = "what"


class PacerSettings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    classifier: Literal["hybrid", "threshold", "knn"] = "hybrid"


class PwaveSettings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    method: Literal["map", "subtraction"] = "map"


class ApneaSettings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    model: str = "default"
    """`default`, `zleepnet`, or the path of a model that `bedside train apnea` made."""


class BciSettings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    model: str = ""
    """The path of a decoder that `bedside train bci` made, or `demo` for the simulated patient's."""
    call_s: Annotated[float, Meta(ge=2, le=30)] = 6


class StandIns(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A user's class or program in a service's place. No process acts on them as they come off the bus."""

    rpeak: str = ""
    pacer: str = ""
    pwave: str = ""
    apnea: str = ""
    bci: str = ""


class Settings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    alarms: AlarmSettings = AlarmSettings()
    rpeak: RpeakSettings = RpeakSettings()
    pacer: PacerSettings = PacerSettings()
    pwave: PwaveSettings = PwaveSettings()
    apnea: ApneaSettings = ApneaSettings()
    bci: BciSettings = BciSettings()
    services: StandIns = StandIns()
