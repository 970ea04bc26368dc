"""Traces as lines of text: beside an axis, and with the services' marks on an ECG."""

from collections.abc import Callable

from rich.segment import Segment
from rich.style import Style

from bus.messages import Beat, Pace, PacerFinding
from bus.signals import Block
from dashboard import braille, look
from dashboard.tape import Mark, Tape
from dashboard.widgets.line import Line, marked, span

AXIS_CELLS = 6
_LABELS = {
    "Q": span("▾", look.MUTED),
    "N": span("N", look.MUTED),
    "V": span("V", look.BAD),
    "S": span("S", look.DOUBTFUL + look.BOLD),
    "P": span("P", look.STRONG),
}
HIDDEN_P = span("p", look.P_WAVE + look.BOLD)
SPIKE = span("▲", look.PLAIN)
FAILURES = {
    name: span(f"▲{code}", look.DOUBTFUL + look.BOLD)
    for name, code in (("non_capture", "NC"), ("non_sense", "NS"))
}

Cells = dict[int, Segment]


def dots_in(width: int) -> int:
    """How many columns a trace has, beside its axis."""
    return max(width - AXIS_CELLS, 1) * braille.DOTS_ACROSS


def plot(
    low: Block,
    high: Block,
    scale: tuple[float, float],
    rows: int,
    ink: Style,
    *,
    level: float | None = None,
    named: bool = True,
    below: Cells | None = None,
) -> list[Line]:
    """A trace beside an axis that names its bottom, its top and a `level` between, with marks `below` it."""
    if rows < 1:
        return []
    bottom, top = scale
    ticks = {rows - 1: (bottom, "┘"), 0: (top, "┐")} if named else {}
    if level is not None and bottom < level < top:
        dot = round((top - level) / (top - bottom) * (rows * braille.DOTS_DOWN - 1))
        ticks.setdefault(dot // braille.DOTS_DOWN, (level, "┤"))
    axis = {row: f"{value:g}{tick}"[-AXIS_CELLS:] for row, (value, tick) in ticks.items()}
    return [
        [
            Segment(axis.get(row, "│").rjust(AXIS_CELLS), look.MUTED),
            *marked(dots, ink, below if below and row == rows - 1 else {}),
        ]
        for row, dots in enumerate(braille.plot(low, high, bottom, top, rows))
    ]


def ecg(
    low: Block, high: Block, scale: tuple[float, float], rows: int, marks: tuple[Cells, Cells]
) -> list[Line]:
    """A row of beat labels, and under it the trace with the pacemaker's marks along its foot."""
    labels = marked(" " * (len(low) // braille.DOTS_ACROSS), look.PLAIN, marks[0])
    return [
        [span(" " * AXIS_CELLS), *labels],
        *plot(low, high, scale, rows - 1, look.ECG, level=0, below=marks[1]),
    ]


def marks_on(tape: Tape, dot_at: Callable[[float], int | None]) -> tuple[Cells, Cells]:
    """Those that go above one line of ECG, and those below. `dot_at` places a time on it, if it is there."""
    layers: dict[type[Mark], Cells] = {}
    for mark in tape.marks:
        if (dot := dot_at(mark.t)) is not None:
            layers.setdefault(type(mark), {})[dot // braille.DOTS_ACROSS] = _sign(mark)
    spikes, failures, beats = (layers.pop(kind, {}) for kind in (Pace, PacerFinding, Beat))
    p_waves = {cell - (cell in beats): sign for layer in layers.values() for cell, sign in layer.items()}
    return p_waves | beats, spikes | failures


def _sign(mark: Mark) -> Segment:
    match mark:
        case Beat():
            return _LABELS[mark.label]
        case PacerFinding():
            return FAILURES[mark.finding]
    return SPIKE if isinstance(mark, Pace) else HIDDEN_P
