"""The alarm limits of the bed on show: edited as a draft, checked as settings are, and then sent."""

import re
from dataclasses import dataclass
from functools import partial

import msgspec
from msgspec import inspect

from bus.settings import AlarmSettings
from dashboard import look
from dashboard.bed import BedState
from dashboard.controls import Controls
from dashboard.widgets.line import Line, heading, shorten, span, wrapped
from dashboard.widgets.panel import Panel


@dataclass(frozen=True)
class Limit:
    field: str
    """Of `AlarmSettings`."""
    title: str
    unit: str
    step: float
    in_force: str = ""
    """For one that may be unset, the property that then gives it."""

    def value(self, settings: AlarmSettings) -> float:
        return float(getattr(settings, self.in_force or self.field))

    @property
    def bounds(self) -> str:
        info = inspect.type_info(AlarmSettings)
        assert isinstance(info, inspect.StructType)
        kind = next(field.type for field in info.fields if field.name == self.field)
        kind = kind.types[0] if isinstance(kind, inspect.UnionType) else kind
        assert isinstance(kind, inspect.FloatType)
        return f"{kind.ge:g} to {kind.le:g}"


LIMITS = (
    Limit("hr_low", "HR low", "bpm", 5),
    Limit("hr_high", "HR high", "bpm", 5),
    Limit("extreme_brady", "Extreme brady", "bpm", 5, "brady_limit"),
    Limit("extreme_tachy", "Extreme tachy", "bpm", 5, "tachy_limit"),
    Limit("asystole_s", "Asystole", "s", 0.5),
    Limit("pause_s", "Pause", "s", 0.5, "pause_limit_s"),
    Limit("spo2_low", "SpO2 low", "%", 1),
    Limit("desat", "Desat", "%", 1, "desat_limit"),
    Limit("audio_pause_s", "Audio pause", "s", 30),
)
_BOUNDS = {limit.field: limit.bounds for limit in LIMITS}


class Limits(Panel):
    VIEWS = ("limits",)

    def __init__(self, controls: Controls) -> None:
        super().__init__(controls)
        self.opened()

    def opened(self) -> None:
        self._bed = self.state.selected
        self._draft: dict[str, float | None] = {}
        self._place, self._typed = 0, ""

    def press(self, key: str) -> bool:
        limit = LIMITS[self._place]
        if key in ("up", "down"):
            self._choose((self._place + (1 if key == "down" else -1)) % len(LIMITS))
        elif key in ("left", "right", "-", "+"):
            self._nudge(self._place, 1 if key in ("right", "+") else -1)
        elif key == "backspace" or re.fullmatch(r"[0-9]{1,3}(\.[0-9]?)?", self._typed + key):
            self._typed = self._typed[:-1] if key == "backspace" else self._typed + key
            self._draft[limit.field] = float(self._typed) if self._typed else None
            if not (self._typed or limit.in_force):
                del self._draft[limit.field]
        elif key == "enter":
            self._apply()
        else:
            return False
        return True

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        if bed is not self._bed:
            self.opened()
        name = [span(" Alarm limits", look.STRONG), span(f" {shorten(bed.name, 16)}", look.MUTED)]
        if bed.board is None:
            return [heading(name, [], width), [span(" Waiting for the alarm manager", look.MUTED)]]
        checked, present = self._checked(bed.board.limits), bed.board.limits
        if isinstance(checked, str):
            remark = wrapped(f"Refused: {checked}", look.BAD, width - 2, 2)
        else:
            remark = [
                [span("In force" if checked == present else "Not yet applied: press Enter", look.MUTED)]
            ]
        return [
            heading(name, self.button([span(" Enter Apply ", look.BUTTON)], self._apply), width - 1),
            *(self._row(place, present) for place in range(len(LIMITS))),
            *([span(" "), *line] for line in remark),
        ]

    def _row(self, place: int, present: AlarmSettings) -> Line:
        limit = LIMITS[place]
        value, was = self._value(limit, present), limit.value(present)
        follows = self._draft.get(limit.field, getattr(present, limit.field)) is None
        title = span(f" {limit.title}", look.CHOSEN if place == self._place else look.PLAIN, 16)
        return [
            *self.button([title, span(" ")], partial(self._choose, place)),
            *self.button([span(" − ", look.BUTTON)], partial(self._nudge, place, -1)),
            span(f"{value:5g} ", look.STRONG if value == was else look.DOUBTFUL + look.BOLD),
            *self.button([span(" + ", look.BUTTON)], partial(self._nudge, place, 1)),
            span(
                f" {limit.unit:<5}{_BOUNDS[limit.field]:<11}{'automatic' if follows else '':<10}", look.MUTED
            ),
            span("" if value == was else f"was {was:g}", look.DOUBTFUL),
        ]

    def _value(self, limit: Limit, present: AlarmSettings) -> float:
        drafted, checked = self._draft.get(limit.field), self._checked(present)
        return limit.value(present if isinstance(checked, str) else checked) if drafted is None else drafted

    def _checked(self, present: AlarmSettings) -> AlarmSettings | str:
        """The draft as settings, or why it is refused."""
        try:
            return msgspec.convert(msgspec.structs.asdict(present) | self._draft, AlarmSettings)
        except msgspec.ValidationError as error:
            reason = str(error)
        for limit in LIMITS:
            if reason.endswith(f"`$.{limit.field}`"):
                return f"{limit.title} must be from {_BOUNDS[limit.field]} {limit.unit}"
            reason = reason.replace(f"{limit.field} (", f"{limit.title} (")
        return reason

    def _choose(self, place: int) -> None:
        self._place, self._typed = place, ""

    def _nudge(self, place: int, steps: int) -> None:
        self._choose(place)
        if self._bed and self._bed.board:
            limit = LIMITS[place]
            self._draft[limit.field] = round(
                self._value(limit, self._bed.board.limits) + steps * limit.step, 3
            )

    def _apply(self) -> None:
        """The screen shows them as in force only once the alarm manager's board does."""
        self._typed = ""
        if (
            self._bed
            and self._bed.board
            and not isinstance(checked := self._checked(self._bed.board.limits), str)
        ):
            self.controls.set_limits(self._bed, checked)
