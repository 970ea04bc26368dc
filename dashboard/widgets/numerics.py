"""The vitals in large digits, each beside its trace, with its name and limits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from rich.style import Style

from bus.messages import Vitals
from bus.settings import AlarmSettings
from bus.signals import Role
from dashboard import alarms, look
from dashboard.bed import BedState
from dashboard.gain import STRETCH_S
from dashboard.lanes import lanes
from dashboard.widgets.digits import largest
from dashboard.widgets.line import Line, beside, heading, span
from dashboard.widgets.panel import Panel
from dashboard.widgets.waveform import Waveform

BLANK = "---"
LABEL_CELLS = 12
_PRESSURE_STRETCHES = 3  # their median shrugs off one artefact
_PULSATILE_MMHG = 5.0  # a smaller swing has a mean, but no systole


@dataclass(frozen=True)
class Numeric:
    field: str
    """Of `Vitals`."""
    title: str
    unit: str
    style: Style
    lanes: tuple[Role, ...]
    """It stands beside the first of these that is drawn."""
    role: Role
    """A bed with this signal shows it from the start; any other, once it has had a value."""
    limits: Callable[[AlarmSettings], str] | None = None
    conditions: tuple[str, ...] = ()
    """The alarms that light up its name."""

    def concerns(self, bed: BedState) -> bool:
        return self.field in bed.measured or bed.bed.signal(self.role) is not None

    def reading(self, vitals: Vitals | None) -> str:
        value = getattr(vitals, self.field, None)
        return BLANK if value is None else f"{min(value, 999):3.0f}"


# fmt: off
HR, SPO2, PULSE, RESP = NUMERICS = (
    Numeric("hr", "HR", "bpm", look.ECG, (Role.ECG,), Role.ECG,
            lambda limits: f"{limits.hr_low:g}–{limits.hr_high:g}",
            ("asystole", "vfib", "vtach", "extreme_brady", "extreme_tachy", "hr_low", "hr_high")),
    Numeric("spo2", "SpO2", "%", look.SPO2, (Role.PLETH, Role.SPO2), Role.SPO2,
            lambda limits: f"{limits.spo2_low:g}–100", ("desat", "spo2_low")),
    Numeric("pulse", "Pulse", "bpm", look.SPO2, (Role.PLETH, Role.SPO2), Role.PLETH),
    Numeric("resp", "Resp", "/min", look.RESP, (Role.RESP,), Role.RESP, conditions=("apnea",)),
)
# fmt: on


class Numerics(Panel):
    VIEWS = Waveform.VIEWS

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        rows = lanes(bed.tape, height) or {Role.PULSE: height}
        placed: dict[Role, list[Numeric]] = {role: [] for role in rows}
        for numeric in (numeric for numeric in NUMERICS if numeric.concerns(bed)):
            placed[next((role for role in numeric.lanes if role in rows), next(iter(rows)))].append(numeric)
        lines: list[Line] = []
        for role, numerics in placed.items():
            small = [self._small(bed, numeric) for numeric in numerics[role is not Role.ABP :]]
            if not lines and Role.ABP in bed.tape.traces and Role.ABP not in rows:
                text = self._pressure(bed)[0]
                small.append(
                    [span("ABP ", look.ABP + look.BOLD), span(text.strip(), self._ink(bed, text, look.ABP))]
                )
            if role is Role.ABP:
                lines += self._abp(bed, small, width, rows[role])
            elif numerics:
                lines += self._vital(bed, numerics[0], small, width, rows[role])
            else:
                lines += [[]] * rows[role]
        return lines

    def _vital(
        self, bed: BedState, numeric: Numeric, small: list[Line], width: int, height: int
    ) -> list[Line]:
        unit = "last" if self.state.ended(bed) else numeric.unit
        name = [span(numeric.title, self._name_style(bed, numeric)), span(f" {unit}", look.MUTED)]
        if numeric.limits and bed.board:
            limits = [span(numeric.limits(bed.board.limits), numeric.style)]
            small = [self.button(limits, partial(self.controls.show, "limits")), *small]
        text = numeric.reading(self.state.vitals(bed))
        return self._block(name, small, text, self._ink(bed, text, numeric.style), width, height)

    def _abp(self, bed: BedState, small: list[Line], width: int, height: int) -> list[Line]:
        text, mean = self._pressure(bed)
        name = [span("ABP", look.ABP + look.BOLD), span(" mmHg", look.MUTED)]
        small = [[span(f"mean {mean}", self._ink(bed, mean, look.ABP))], *small]
        return self._block(name, small, text, self._ink(bed, text, look.ABP), width, height)

    def _pressure(self, bed: BedState) -> tuple[str, str]:
        """Systolic over diastolic, and the mean. The screen reads them off the samples: no alarm does."""
        trace, vitals = bed.tape.traces[Role.ABP], self.state.vitals(bed)
        ends = [vitals.t - n * STRETCH_S for n in range(_PRESSURE_STRETCHES)] if vitals else []
        parts = [trace.between(0, end - STRETCH_S, end) for end in ends]
        parts = [np.clip(part, 0, 999) for part in parts if len(part) and not np.isnan(part).any()]
        if not (vitals and parts):
            return BLANK, BLANK
        if not vitals.pulse or min(np.ptp(part) for part in parts) < _PULSATILE_MMHG:
            return BLANK, f"{parts[0].mean():.0f}"
        high, low, mean = np.median([(part.max(), part.min(), part.mean()) for part in parts], axis=0)
        return f"{high:.0f}/{low:.0f}".rjust(6), f"{mean:.0f}"

    def _block(
        self, name: Line, small: list[Line], text: str, ink: Style, width: int, height: int
    ) -> list[Line]:
        """A name and small print at the left, and digits at the right: under a rule, where there is room."""
        ruled = height > 3
        room = max(width - LABEL_CELLS, 0)
        digits = largest(text, room, height - ruled, plain=self.controls.ascii)
        right = [[span(row.rjust(room), ink + look.BOLD if len(digits) == 1 else ink)] for row in digits]
        if not ruled:
            return beside([([name, *small], LABEL_CELLS), (right, room)], height)
        drop: list[Line] = [[]] * min((height - 1 - len(digits)) // 2, 1)
        return [heading(name, [], width), *beside([(small, LABEL_CELLS), (drop + right, room)], height - 1)]

    def _small(self, bed: BedState, numeric: Numeric) -> Line:
        text = numeric.reading(self.state.vitals(bed))
        ink = self._ink(bed, text, numeric.style) + look.BOLD
        return [span(numeric.title, self._name_style(bed, numeric)), span(f" {text.strip()}", ink)]

    def _ink(self, bed: BedState, text: str, style: Style) -> Style:
        return look.MUTED if text == BLANK or self.state.ended(bed) else style

    def _name_style(self, bed: BedState, numeric: Numeric) -> Style:
        for notice in alarms.on_board(bed.board):
            if notice.condition.name in numeric.conditions and notice.episode.cleared is None:
                return look.light(notice, self.state.wall_s)
        return numeric.style + look.BOLD
