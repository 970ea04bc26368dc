"""Each process of the run: whether it answers, how far behind it is, and what it has lost."""

from functools import partial

from rich.segment import Segment

from dashboard import look
from dashboard.health import Process
from dashboard.widgets.line import Line, heading, span, spread
from dashboard.widgets.panel import Panel

ROOMY_CELLS = 62
LATE_S = 1.0  # of wall time: a tenth of the time that an alarm may take


class Services(Panel):
    VIEWS = ("console",)

    def lines(self, width: int, height: int) -> list[Line]:
        roomy = width >= ROOMY_CELLS
        processes = self.state.health.listed(self.state.wall_s)
        hidden = len(processes) - (height - 1)
        title = [span("Services", look.STRONG), span(f" +{hidden}" if hidden > 0 else "", look.MUTED)]
        legend = "lag     pid restarts lost recovered rejected" if roomy else "lag"
        return [
            heading(title, [span(legend, look.MUTED)], width),
            *(self._row(process, width) for process in processes),
        ]

    def _down(self, process: Process) -> bool:
        return process.is_down(self.state.wall_s)

    def _row(self, process: Process, width: int) -> Line:
        roomy = width >= ROOMY_CELLS
        aimed_at = self.state.menu is not None and process.name == self.controls.target
        line = [span(process.name, look.CHOSEN if aimed_at else look.PLAIN, 9), span(" ")]
        line.append(self._standing(process, roomy))
        figures = [self._lag(process)]
        if roomy:
            figures.append(span(f"{process.pid or '':>8}", look.MUTED))
            counts = (process.restarts, process.lost, process.recovered, process.rejected)
            for count, cells in zip(counts, (9, 5, 10, 9), strict=True):
                figures.append(span(f" {count:>{cells - 1}}", look.DOUBTFUL if count else look.MUTED))
        return self.button(spread(line, figures, width), partial(self._aim_at, process.name))

    def _aim_at(self, name: str) -> None:
        if self.state.menu and name in self.state.menu.targets:
            self.controls.target = name

    def _standing(self, process: Process, roomy: bool) -> Segment:
        if self._down(process):
            if self.state.over:
                return span("ended", look.MUTED)
            if "broker" in self.state.silent and process.name != "broker":
                return span("?", look.DOUBTFUL)
            if self.state.run:
                return span("DOWN", look.BAD)
        if self._down(process) or not process.heard:
            return span("…", look.MUTED)
        if not roomy and process.restarts:
            return span(f"up ↻{process.restarts}", look.DOUBTFUL)
        if not roomy and process.lost + process.rejected:
            return span("lossy", look.DOUBTFUL)
        return span("up", look.GOOD)

    def _lag(self, process: Process) -> Segment:
        """In seconds of signal."""
        run = self.state.run
        if run is None or process.reached_s is None or self.state.over:
            return span("", width=6)
        lag_s = max(self.state.now - process.reached_s, 0.0)
        text = f"{lag_s:4.{2 if lag_s < 9 else 1}f} s" if lag_s < 99 else " >99 s"
        return span(text, look.DOUBTFUL if lag_s > LATE_S * run.speed else look.MUTED)
