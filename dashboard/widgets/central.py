"""The central station: a tile for each bed, with its trace, its rate and its top alarm."""

import math

from textual import events

from bus.signals import Role
from dashboard import alarms, braille, look
from dashboard.bed import BedState
from dashboard.controls import after
from dashboard.sweep import Sweep
from dashboard.widgets import numerics
from dashboard.widgets.digits import largest
from dashboard.widgets.line import Line, beside, filled, length, shorten, span, spread
from dashboard.widgets.panel import Panel
from dashboard.widgets.waveform import LINE_S, SPO2_LINE_S, SPO2_RANGE, is_beating

LEAST_TILE = (24, 3)
MOST_ROWS = 14
_ASPECT = 9  # cells across for each row, in the tile that reads best
_SMOOTH_TILES = 6  # more than these move at each tick, and not in every frame
_CELLS_PER_S = 8


class Central(Panel):
    VIEWS = ("central",)
    _across = 1
    _tile_size = LEAST_TILE
    _order: tuple[BedState, ...] = ()
    _shown: tuple[BedState, ...] = ()

    def moves(self) -> bool:
        return len(self._shown) <= _SMOOTH_TILES

    def press(self, key: str) -> bool:
        """The arrows go by the tiles' order, which may not be the ward's."""
        moves = {"left": -1, "right": 1, "up": -self._across, "down": self._across}
        if key == "enter":
            self.controls.show("bed")
        elif key in moves and self.state.selected in self._order:
            self.controls.choose(after(self.state.selected, self._order, moves[key]))
        return key == "enter" or key in moves

    def on_click(self, event: events.Click) -> None:
        across, down = event.x // self._tile_size[0], event.y // self._tile_size[1]
        if across < self._across and (place := down * self._across + across) < len(self._shown):
            self.controls.open(self._shown[place])

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        across, down = grid(len(self.state.beds), width, height)
        self._across = across
        self._arrange(bed, across * down)
        cells, rows = self._tile_size = width // across, min(height // down, MOST_ROWS)
        lines: list[Line] = []
        for first in range(0, len(self._shown), across):
            tiles = [self._tile(each, cells - 1, rows) for each in self._shown[first : first + across]]
            lines += beside([(tile, cells) for tile in tiles], rows)
        return lines

    def _arrange(self, chosen: BedState, room: int) -> None:
        """Each bed keeps its place if all fit. If not, the most urgent lead, before the chosen bed's page."""
        beds = self._order = self._shown = tuple(self.state.beds.values())
        if len(beds) <= room:
            return
        tops = {bed: notice.urgency for bed in beds for notice in alarms.on_board(bed.board)[:1]}
        urgent = sorted(tops, key=tops.__getitem__)[: room - 1]
        rest, left = [bed for bed in beds if bed not in urgent], room - len(urgent)
        first = min((rest.index(chosen) if chosen in rest else 0) // left * left, len(rest) - left)
        self._order, self._shown = (*urgent, *rest), (*urgent, *rest[first : first + left])

    def _tile(self, bed: BedState, width: int, height: int) -> list[Line]:
        rows = height - 1 - (height > 6)
        figures = self._figures(bed, width // 3, rows)
        cells = max(map(length, figures), default=0)
        body = beside([(self._trace(bed, width - cells - 1, rows), width - cells), (figures, cells)], rows)
        return [self._header(bed, width), *body]

    def _header(self, bed: BedState, width: int) -> Line:
        chosen = bed is self.state.selected
        name = span(
            f"{'▸' if chosen else ' '}{shorten(bed.name, width // 3)} ",
            look.CHOSEN if chosen else look.STRONG,
        )
        if notices := alarms.on_board(bed.board):
            top = notices[0]
            words = f" {look.mark(top)} {top.title}"
            return filled(
                [name, span(words, look.light(top, self.state.wall_s), width - name.cell_length)], look.BAR
            )
        return filled(
            spread([name], [span("ended " if self.state.ended(bed) else "", look.MUTED)], width), look.BAR
        )

    def _figures(self, bed: BedState, width: int, height: int) -> list[Line]:
        vitals = self.state.vitals(bed)
        shown = [numeric for numeric in (numerics.HR, numerics.SPO2) if numeric.concerns(bed)]
        lines: list[Line] = []
        for numeric in shown:
            text = numeric.reading(vitals)
            ink = look.MUTED if text == numerics.BLANK or self.state.ended(bed) else numeric.style + look.BOLD
            digits = (
                (text,) if lines else largest(text, width, height - len(shown) + 1, plain=self.controls.ascii)
            )
            if len(digits) > 1:
                lines += [[span(row, ink)] for row in digits]
            else:
                name = f"{numeric.title} " if width > 9 else ""
                lines.append([span(name, look.MUTED), span(text, ink)])
        cells = max(map(length, lines), default=0)
        drop: list[Line] = [[]] * (height > len(lines) > 2)
        return [spread([], line, cells) for line in drop + lines]

    def _trace(self, bed: BedState, width: int, height: int) -> list[Line]:
        now, traces = self.state.time_at(bed), bed.tape.traces
        if width < 1 or height < 1 or not traces.keys() & {Role.ECG, Role.SPO2}:
            return []
        line_s = min(max(width // _CELLS_PER_S, 3), LINE_S[1]) if Role.ECG in traces else SPO2_LINE_S
        sweep = Sweep(width * braille.DOTS_ACROSS, 1, line_s)
        columns = sweep.visible(now)
        if Role.ECG in traces:
            lens = self.controls.lenses[bed.name]
            edges = sweep.levelled(traces[Role.ECG], lens.lead_on(bed.tape), columns)
            gain = lens.gains[lens.lead]
            gain.fit(*edges, sweep.column_s, beating=is_beating(bed.tape, now))
            scale, ink = (gain.bottom, gain.top), look.ECG
        else:
            edges, scale, ink = sweep.envelope(traces[Role.SPO2], 0, columns), SPO2_RANGE, look.SPO2
        low, high = (sweep.lay_out(edge, columns)[0] for edge in edges)
        return [[span(dots, ink)] for dots in braille.plot(low, high, *scale, height)]


def grid(count: int, width: int, height: int) -> tuple[int, int]:
    """Tiles across and down: the largest with which all fit, or else as many as do."""
    most = (max(width // LEAST_TILE[0], 1), max(height // LEAST_TILE[1], 1))
    grids = [(across, math.ceil(count / across)) for across in range(1, most[0] + 1)]
    fitting = [(across, down) for across, down in grids if down <= most[1]]
    return max(fitting, key=lambda g: min(width / g[0] / _ASPECT, height // g[1], MOST_ROWS), default=most)
