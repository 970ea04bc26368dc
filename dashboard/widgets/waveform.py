"""The sweeping trace of the bed on show: its ECG with a mark over each beat, or else its SpO2."""

from collections import defaultdict
from dataclasses import dataclass, field

from rich.style import Style

from bus.signals import Block, Role
from dashboard import braille, look
from dashboard.gain import STRETCH_S, Gain, choose_lead
from dashboard.state import BedState, State
from dashboard.sweep import Sweep
from dashboard.trace import Trace
from dashboard.widgets.line import Line, centred, heading, shorten, span
from dashboard.widgets.panel import Panel

AXIS_CELLS = 6
CELLS_PER_S = 16  # near the usual 25 mm/s in a small font
LINE_S = (5, 10)  # the shortest line holds an asystole's 4 s and the beat before it
CASCADE_ROWS = 20  # from this height the ECG runs on to a second line
SPO2_LINE_S = 600
SPO2_RANGE = (60.0, 100.0)  # percent

BEAT_MARKS = {"Q": ("▾", look.MUTED), "V": ("V", look.BAD), "S": ("S", look.DOUBTFUL)}
"""Any other label is shown plain."""

ECG_STATES = {"noisy": "  noisy", "lead_off": "  LEAD OFF"}


@dataclass
class Choice:
    """How one bed's ECG is shown. Each lead keeps its own gain."""

    lead: int = 0
    gains: defaultdict[int, Gain] = field(default_factory=lambda: defaultdict(Gain))


class Waveform(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._choices: defaultdict[str, Choice] = defaultdict(Choice)

    def lines(self, width: int, height: int) -> list[Line]:
        bed = self.state.selected
        if width <= AXIS_CELLS or height < 3:
            return []
        if bed is None:
            unheard = ", ".join(self.state.health.silent(self.state.wall_s))
            return _notice(
                f"No word from {unheard}" if unheard else "Waiting for the run to start", width, height
            )
        if bed.trace is None:
            roles = ", ".join(signal.role for signal in bed.bed.signals) or "none"
            return _notice(f"No ECG or SpO2 to draw. Signals: {roles}", width, height)
        draw = self._ecg if bed.trace.signal.role is Role.ECG else self._spo2
        return draw(bed, bed.trace, width, height)

    def _ecg(self, bed: BedState, trace: Trace, width: int, height: int) -> list[Line]:
        cells, now = width - AXIS_CELLS, self.state.time_at(bed)
        line_s = min(max(round(cells / CELLS_PER_S), LINE_S[0]), LINE_S[1])
        sweep = Sweep(cells * braille.DOTS_ACROSS, 2 if height >= CASCADE_ROWS else 1, line_s)
        columns = sweep.visible(now)

        choice = self._choices[bed.name]
        choice.lead = choose_lead(trace, choice.lead)
        low, high = sweep.levelled(trace, choice.lead, columns)
        gain = choice.gains[choice.lead]
        gain.fit(low, high, sweep.column_s, beating=bool(bed.beats) and now - bed.beats[-1].t < STRETCH_S)

        status = ECG_STATES.get(bed.ecg_status.state, "") if bed.ecg_status else ""
        name = shorten(trace.channels[choice.lead].name, width // 3)
        title = [span(" ECG" if name == "ECG" else f" ECG {name}", look.ECG + look.BOLD)]
        title += [span(" mV", look.MUTED), span(status, look.DOUBTFUL)]
        lines = [heading(title, [span(f"{line_s} s a line", look.MUTED)], width)]
        rows = (height - 1) // sweep.lines - 1
        lows, highs = sweep.lay_out(low, columns), sweep.lay_out(high, columns)
        for place, marks in enumerate(_beat_marks(bed, sweep, columns)):
            lines += [marks, *_plot(lows[place], highs[place], gain.bottom, gain.top, 0, rows, look.ECG)]
        return lines

    def _spo2(self, bed: BedState, trace: Trace, width: int, height: int) -> list[Line]:
        sweep = Sweep((width - AXIS_CELLS) * braille.DOTS_ACROSS, 1, SPO2_LINE_S)
        columns = sweep.visible(self.state.time_at(bed))
        low, high = (sweep.lay_out(edge, columns)[0] for edge in sweep.envelope(trace, 0, columns))
        title = [span(" SpO2", look.SPO2 + look.BOLD), span(" %  no ECG on this bed", look.MUTED)]
        limit = bed.board.limits.spo2_low if bed.board else SPO2_RANGE[0]
        return [
            heading(title, [span(f"{SPO2_LINE_S // 60} min a line", look.MUTED)], width),
            *_plot(low, high, *SPO2_RANGE, limit, height - 2, look.SPO2),
        ]


def _notice(words: str, width: int, height: int) -> list[Line]:
    return [[]] * (height // 2) + [centred([span(words, look.MUTED)], width)]


def _plot(
    low: Block, high: Block, bottom: float, top: float, level: float, rows: int, ink: Style
) -> list[Line]:
    """A trace beside an axis that names its bottom, its top and one level between."""
    level_row = round((top - level) / (top - bottom) * (rows * braille.DOTS_DOWN - 1)) // braille.DOTS_DOWN
    ticks = {level_row: (level, "┤"), rows - 1: (bottom, "┘"), 0: (top, "┐")}
    axis = {row: f"{value:g}{tick}" for row, (value, tick) in ticks.items()}
    return [
        [span(axis.get(row, "│").rjust(AXIS_CELLS), look.MUTED), span(dots, ink)]
        for row, dots in enumerate(braille.plot(low, high, bottom, top, rows))
    ]


def _beat_marks(bed: BedState, sweep: Sweep, columns: range) -> list[Line]:
    """The row of marks above each line of the sweep."""
    labels: list[dict[int, str]] = [{} for _ in range(sweep.lines)]
    for beat in bed.beats:
        if (column := sweep.column(beat.t)) in columns:
            line, dot = sweep.place(column)
            labels[line][AXIS_CELLS + dot // braille.DOTS_ACROSS] = beat.label
    rows: list[Line] = []
    for by_cell in labels:
        row: Line = []
        used = 0
        for cell, label in sorted(by_cell.items()):
            mark, style = BEAT_MARKS.get(label, (label, look.PLAIN))
            row.append(span(mark.rjust(cell + 1 - used), style))
            used = cell + 1
        rows.append(row)
    return rows
