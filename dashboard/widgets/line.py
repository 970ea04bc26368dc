"""Lines of styled text. Nothing here reads markup, so a name from a file is only ever text."""

import textwrap
from collections.abc import Mapping, Sequence

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style

from bus.text import clock, printable
from dashboard import look

Line = list[Segment]

LIST_MOVES = {"up": -1, "down": 1, "pageup": -10, "pagedown": 10}
"""How far each key moves the cursor of a list."""


def span(text: str, style: Style = look.PLAIN, width: int | None = None) -> Segment:
    """`text` made safe to show, and padded or cut to `width` if that is given."""
    text = text if text.isprintable() else printable(text)
    return Segment(text if width is None else set_cell_size(shorten(text, width), max(width, 0)), style)


def shorten(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, max(width - 1, 0)) + "…"


def length(line: Line) -> int:
    return Segment.get_line_length(line)


def spread(left: Line, right: Line, width: int) -> Line:
    """One part at each end. The left is cut if both do not fit."""
    return Segment.adjust_line_length(left, max(width - length(right), 0), look.PLAIN) + right


def centred(line: Line, width: int) -> Line:
    return [span(" " * ((width - length(line)) // 2)), *line]


def filled(line: Line, style: Style) -> Line:
    """`line` on the background of `style`, wherever it has none of its own."""
    return list(Segment.apply_style(line, style))


def heading(left: Line, right: Line, width: int) -> Line:
    """A rule with words at its ends. Those on the right go if there is no room."""
    if length(left) + length(right) + 3 > width:
        right = []
    rule = " " + "─" * (width - length(left) - length(right) - 1 - bool(right)) + " " * bool(right)
    return [*left, span(rule, look.RULE), *right]


def fitting(chips: list[Line], width: int) -> Line:
    """As many of `chips` as fit side by side, and a count of the rest."""
    line: Line = []
    for place, chip in enumerate(chips):
        rest = len(chips) - place
        if place and length(line) + length(chip) + (len(f" +{rest} more") if rest > 1 else 0) > width:
            return [*line, span(f"+{rest} more", look.STRONG)]
        line += [*chip, span(" ")]
    return line


def whole_clock(seconds: float) -> str:
    """A time in whole seconds, as 2:03."""
    return clock(int(seconds)).removesuffix(".0")


def wrapped(text: str, style: Style, width: int, height: int) -> list[Line]:
    """At most `height` lines, the last cut short if need be."""
    rows = textwrap.wrap(printable(text), max(width, 2), max_lines=max(height, 1), placeholder="…")
    return [[span(row, style)] for row in rows]


def beside(blocks: Sequence[tuple[list[Line], int]], height: int) -> list[Line]:
    """Blocks of lines side by side, each padded or cut to the width that comes with it."""
    return [
        [part for lines, width in blocks for part in spread(lines[y] if y < len(lines) else [], [], width)]
        for y in range(height)
    ]


def marked(text: str, style: Style, marks: Mapping[int, Segment]) -> Line:
    """`text`, whose characters are each one cell wide, with `marks` laid over it at their cells."""
    line: Line = []
    used = 0
    for cell, mark in sorted(marks.items()):
        if used <= cell < len(text):
            line += [Segment(text[used:cell], style), Segment(mark.text[: len(text) - cell], mark.style)]
            used = cell + len(mark.text)
    return [*line, Segment(text[used:], style)]


def in_sight(place: int, count: int, room: int) -> range:
    """The part of a list of `count` that fits in `room` and holds `place`."""
    first = max(min(place - room // 2, count - room), 0)
    return range(first, min(first + room, count))


def notice(words: str, width: int, height: int) -> list[Line]:
    """A few words in the middle of an empty panel."""
    return [[]] * (height // 2) + [centred([span(words, look.MUTED)], width)]
