"""A terminal's screen as an SVG picture that needs no particular font: dots, blocks and rules are shapes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape

from rich.style import Style
from textual.strip import Strip

CELL_W, CELL_H, MARGIN = 10, 20, 12
BACKGROUND = "#05080c"
FONT = "ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace"

Box = tuple[float, float, float, float]
_LEFT, _UP, _DOWN = (0, 9.5, 5.5, 1), (4.5, 0, 1, 10), (4.5, 10, 1, 10)
SHAPES: dict[str, tuple[Box, ...]] = {
    "█": ((0, 0, 10, 20),),
    "▀": ((0, 0, 10, 10),),
    "▄": ((0, 10, 10, 10),),
    "▓": ((0, 3, 10, 14),),
    "▒": ((0, 5, 10, 10),),
    "░": ((0, 0, 10, 20),),
    "─": ((0, 9.5, 10, 1),),
    "━": ((0, 8, 10, 4),),
    "│": (_UP, _DOWN),
    "┤": (_LEFT, _UP, _DOWN),
    "┐": (_LEFT, _DOWN),
    "┘": (_LEFT, _UP),
}
_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))  # by bit: across, down
for _code in range(1, 256):
    SHAPES[chr(0x2800 + _code)] = tuple(
        (across * 5 + 0.5, down * 5 + 0.5, 4, 4)
        for bit, (across, down) in enumerate(_DOTS)
        if _code >> bit & 1
    )


def picture(screen: Sequence[Strip], title: str) -> str:
    papers: dict[str, str] = defaultdict(str)
    inks: dict[str, str] = defaultdict(str)
    texts = []
    for x, y, text, style in _runs(screen):
        ink, paper = _colours(style)
        if paper != BACKGROUND:
            papers[paper] += _path(x, y, (0, 0, len(text) * CELL_W, CELL_H))
        letters = {}
        for place, character in enumerate(text):
            left = x + place * CELL_W
            if character in SHAPES:
                inks[ink] += "".join(_path(left, y, box) for box in SHAPES[character])
            elif character != " ":
                letters[left] = character
        weight = ' font-weight="bold"' if style.bold else ""
        if letters:
            spans = "".join(f'<tspan x="{left}">{escape(letter)}</tspan>' for left, letter in letters.items())
            texts.append(f'<text y="{y + 15}" fill="{ink}"{weight}>{spans}</text>')
    width, height = screen[0].cell_length * CELL_W + 2 * MARGIN, len(screen) * CELL_H + 2 * MARGIN
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"'
            f' font-family="{FONT}" font-size="16">',
            f"<title>{escape(title)}</title>",
            f'<rect width="{width}" height="{height}" rx="10" fill="{BACKGROUND}"/>',
            *(f'<path fill="{colour}" d="{path}"/>' for colour, path in (*papers.items(), *inks.items())),
            *texts,
            "</svg>\n",
        ]
    )


def _runs(screen: Sequence[Strip]) -> Iterator[tuple[int, int, str, Style]]:
    for row, strip in enumerate(screen):
        x = MARGIN
        for segment in strip.simplify():
            yield x, MARGIN + row * CELL_H, segment.text, segment.style or Style()
            x += segment.cell_length * CELL_W


def _colours(style: Style) -> tuple[str, str]:
    ink = style.color.get_truecolor().hex if style.color else "#ffffff"
    paper = style.bgcolor.get_truecolor().hex if style.bgcolor else BACKGROUND
    return (paper, ink) if style.reverse else (ink, paper)


def _path(x: int, y: int, box: Box) -> str:
    left, top, width, height = box
    return f"M{x + left:g} {y + top:g}h{width:g}v{height:g}h{-width:g}z"
