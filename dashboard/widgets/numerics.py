"""The vitals in large digits, each under its name and limits."""

from collections.abc import Callable
from dataclasses import dataclass

from rich.style import Style

from bus.settings import AlarmSettings
from bus.signals import Role
from dashboard import alarms, look
from dashboard.state import BedState
from dashboard.widgets.digits import large
from dashboard.widgets.line import Line, heading, span, spread
from dashboard.widgets.panel import Panel

BLANK = "---"


@dataclass(frozen=True)
class Numeric:
    field: str
    """Of `Vitals`."""
    title: str
    unit: str
    style: Style
    role: Role | None = None
    """A bed with this signal shows it from the start; any other, once it has had a value."""
    limits: Callable[[AlarmSettings], str] | None = None
    conditions: tuple[str, ...] = ()
    """The alarms that light up its name."""


# fmt: off
NUMERICS = (
    Numeric("hr", "HR", "bpm", look.ECG, Role.ECG, lambda limits: f"{limits.hr_low:g}–{limits.hr_high:g}",
            ("asystole", "extreme_brady", "extreme_tachy", "hr_low", "hr_high")),
    Numeric("spo2", "SpO2", "%", look.SPO2, Role.SPO2, lambda limits: f"≥ {limits.spo2_low:g}",
            ("desat", "spo2_low")),
    Numeric("pulse", "Pulse", "bpm", look.SPO2, Role.PULSE),
    Numeric("resp", "Resp", "/min", look.RESP),
)
# fmt: on

SCALES = ((4, 3, 2), (4, 3, 1), (3, 2, 1), (2, 2, 1), (2, 1, 1), (2, 1, 0), (1, 1, 0), (1, 0, 0), (0, 0, 0))
"""The sizes of the first numeric, the second and the rest. The first set that fits is used."""


class Numerics(Panel):
    def lines(self, width: int, height: int) -> list[Line]:
        bed = self.state.selected
        if bed is None:
            return []
        shown = [n for n in NUMERICS if n.field in bed.measured or (n.role and bed.bed.signal(n.role))]
        scales, gap = _layout(len(shown), width, height)
        lines: list[Line] = []
        for numeric, scale in zip(shown, scales, strict=True):
            lines += self._numeric(bed, numeric, scale, width) + [[]] * gap
        return lines

    def _numeric(self, bed: BedState, numeric: Numeric, scale: int, width: int) -> list[Line]:
        vitals = self.state.vitals(bed)
        value = getattr(vitals, numeric.field) if vitals else None
        text = BLANK if value is None else f"{min(value, 999):3.0f}"
        ended = self.state.ended(bed)
        style = look.MUTED if ended or value is None else numeric.style
        name = [
            span(numeric.title, self._name_style(bed, numeric)),
            span(f" {'at the end' if ended else numeric.unit}", look.MUTED),
        ]
        if not scale:
            return [spread(name, [span(text, style + look.BOLD)], width)]
        limits = (
            [span(numeric.limits(bed.board.limits), numeric.style)] if numeric.limits and bed.board else []
        )
        return [
            heading(name, limits, width),
            *([span(row.rjust(width), style)] for row in large(text, scale)),
        ]

    def _name_style(self, bed: BedState, numeric: Numeric) -> Style:
        for notice in alarms.on_board(bed.board):
            if notice.condition.name in numeric.conditions and notice.episode.cleared is None:
                return look.light(notice, self.state.wall_s)
        return numeric.style + look.BOLD


def _layout(count: int, width: int, height: int) -> tuple[list[int], int]:
    """The scale of each of `count` numerics, and the blank lines between them."""
    for sizes in SCALES:
        scales = [sizes[min(place, 2)] for place in range(count)]
        spare = height - sum(len(large(BLANK, scale)) + bool(scale) for scale in scales)
        if spare >= 0 and len(large(BLANK, sizes[0])[0]) <= width:
            return scales, int(spare >= count)
    return [0] * count, 0
