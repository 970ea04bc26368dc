"""The vitals of the bed on show for up to the last hour, over a row that marks its alarms."""

import numpy as np

from dashboard import alarms, braille, look
from dashboard.bed import TREND_S, TRENDED, BedState
from dashboard.sweep import Sweep
from dashboard.widgets import plots
from dashboard.widgets.line import Line, heading, marked, notice, span, whole_clock
from dashboard.widgets.numerics import NUMERICS, Numeric
from dashboard.widgets.panel import Panel

SPANS_S = (120.0, 300.0, 600.0, 1800.0, TREND_S)
"""The shortest that holds the run so far is used."""

_SCALES = {"hr": (40, 140), "spo2": (80, 100), "pulse": (40, 140), "resp": (0, 30)}  # widened as needed
_STEP = 10
_LABELS = 5  # of the time axis, where that makes them whole minutes


class Trends(Panel):
    VIEWS = ("trends",)

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        shown, now = [numeric for numeric in NUMERICS if numeric.concerns(bed)], self.state.time_at(bed)
        if not shown:
            return notice("This bed has no vitals", width, height)
        sweep = Sweep(plots.dots_in(width - 1), 1, next((s for s in SPANS_S if s >= now), TREND_S))
        columns = sweep.ending(max(now, sweep.line_s - sweep.column_s / 2))
        rows = (height - 2) // len(shown)
        lines = [
            line for numeric in shown for line in self._trend(bed, numeric, sweep, columns, width - 1, rows)
        ]
        cells = sweep.width // braille.DOTS_ACROSS

        def cell(t: float) -> int:
            return (sweep.column(t) - columns.start) // braille.DOTS_ACROSS

        marks = {
            cell(e.t): span(sign.mark, sign.ink)
            for e in sorted(
                alarms.history(self.state, bed, whole=True), key=lambda e: -e.condition.priority.rank
            )
            if e.episode and (sign := look.SIGNALLING[e.condition.priority])
        }
        every_s = sweep.line_s / (_LABELS if sweep.line_s % (60 * _LABELS) == 0 else 2)
        ticks = np.arange(
            np.ceil(columns.start * sweep.column_s / every_s), columns.stop * sweep.column_s / every_s
        )
        times = {
            cell(t): span(f"│{whole_clock(t)}", look.MUTED) for t in ticks * every_s if cell(t) < cells - 8
        }
        return [
            *lines,
            [span("alarm ", look.MUTED), *marked("─" * cells, look.RULE, marks)],
            [span(" " * plots.AXIS_CELLS), *marked(" " * cells, look.MUTED, times)],
        ]

    def _trend(
        self, bed: BedState, numeric: Numeric, sweep: Sweep, columns: range, width: int, height: int
    ) -> list[Line]:
        low, high = sweep.envelope(bed.trend, TRENDED.index(numeric.field), columns)
        least, most = (float(f.reduce(edge, initial=np.nan)) for f, edge in ((np.fmin, low), (np.fmax, high)))
        bottom, top = _SCALES[numeric.field]
        scale = (
            float(np.fmin(bottom, least // _STEP * _STEP)),
            float(np.fmax(top, -(-most // _STEP) * _STEP)),
        )
        name = [span(f" {numeric.title}", numeric.style + look.BOLD), span(f" {numeric.unit}  ", look.MUTED)]
        name.append(span(numeric.reading(self.state.vitals(bed)).strip(), numeric.style + look.BOLD))
        extremes = "" if np.isnan(least) else f"{least:.0f} to {most:.0f} in "
        about = span(f"{extremes}the last {sweep.line_s / 60:g} min", look.MUTED)
        return [heading(name, [about], width), *plots.plot(low, high, scale, height - 1, numeric.style)]
