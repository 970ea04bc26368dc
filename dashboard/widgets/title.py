"""The top line: whose screen this is, and the run clock."""

import math

from dashboard import look
from dashboard.widgets.line import Line, filled, length, shorten, span, spread, whole_clock
from dashboard.widgets.panel import Panel


class Title(Panel):
    def lines(self, width: int, height: int) -> list[Line]:
        run, bed = self.state.run, self.state.selected
        right = [span("  not a medical device ", look.MUTED)]
        left = [span(" BEDSIDE  ", look.GOOD + look.BOLD)]
        if run and bed:
            total = f" / {whole_clock(bed.end_s)}" if math.isfinite(bed.end_s) else ""
            right = [
                span(f" {whole_clock(self.state.time_at(bed))}", look.STRONG),
                span(f"{total}  speed ×{run.speed:g} ", look.MUTED),
                *right,
            ]
            left.append(span(shorten(bed.name, width - length(left + right)), look.STRONG))
        return [filled(spread(left, right, width), look.BAR)]
