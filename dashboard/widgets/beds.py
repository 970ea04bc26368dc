"""The beds around the one on show, and under them every other bed's alarm, the most urgent first."""

from functools import partial

from rich.segment import Segment

from dashboard import alarms, look
from dashboard.bed import BedState
from dashboard.widgets.line import Line, filled, fitting, length, shorten, span, spread
from dashboard.widgets.panel import Panel

NAME_CELLS = 16


class Beds(Panel):
    def wanted(self) -> bool:
        return len(self.state.beds) > 1

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        rows = (self._tabs(bed, width), self._alarms(width))
        return [filled(spread(row, [], width), look.BAR) for row in rows]

    def _tabs(self, selected: BedState, width: int) -> Line:
        """The page of tabs that holds the selected bed."""
        beds = list(self.state.beds.values())
        line = [span(f" Bed {beds.index(selected) + 1}/{len(beds)}", look.MUTED, 12)]
        page: Line = []
        found = False
        for bed in beds:
            tab = self._tab(bed)
            if page and length(line + page + tab) >= width:
                if found:
                    return [*line, *page, span("…", look.MUTED)]
                page = []
            page += tab
            found = found or bed is selected
        return line + page

    def _tab(self, bed: BedState) -> Line:
        style = look.MUTED if self.state.ended(bed) else look.PLAIN
        if notices := alarms.on_board(bed.board):
            style = look.SIGNALLING[notices[0].condition.priority].ink
        tab = span(f" {shorten(bed.name, NAME_CELLS)} ", look.CHOSEN if bed is self.state.selected else style)
        return self.button([tab], partial(self.controls.choose, bed))

    def _alarms(self, width: int) -> Line:
        label = span(" Other beds", look.MUTED, 12)
        chips = [
            self.button([self._chip(bed, notice)], partial(self.controls.open, bed))
            for bed, notice in alarms.elsewhere(self.state)
        ]
        if not chips:
            impaired = self.state.silent or alarms.on_board(self.state.board)
            return [label, span(" unknown" if impaired else " no alarms", look.MUTED)]
        return [label, *fitting(chips, width - label.cell_length)]

    def _chip(self, bed: BedState, notice: alarms.Notice) -> Segment:
        words = f" {look.mark(notice)} {shorten(bed.name, NAME_CELLS)}: {notice.title} "
        return span(words, look.light(notice, self.state.wall_s))
