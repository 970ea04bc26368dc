"""The ASCII fallback: for each character that the screen draws, one of the same width."""

import locale
import os
import sys

from rich.cells import cell_len

_LIKENESSES = {"─–−": "-", "│┤┐┘": "|", "▾": "v", "▲↑": "^", "↓": "v", "←": "<", "→▸": ">", "…·░": "."}
_LIKENESSES |= {"█▀▄": "#", "━": "=", "▓": "*", "▒": "+", "×": "x", "↻": "r"}
_DOT_ROWS = (0x09, 0x12, 0x24, 0xC0)  # the bits of each row of a braille character, from the top
_LEVELS = "'-._"


def _braille(dots: int) -> str:
    rows = [row for row, bits in enumerate(_DOT_ROWS) if dots & bits]
    return "|" if rows[-1] - rows[0] >= 2 else _LEVELS[(rows[0] + rows[-1]) // 2]


_TABLE = {ord(character): plain for group, plain in _LIKENESSES.items() for character in group}
_TABLE |= {0x2800 + dots: _braille(dots) for dots in range(1, 256)}


def in_ascii(text: str) -> str:
    text = text.translate(_TABLE)
    return text if text.isascii() else "".join(c if c.isascii() else "?" * cell_len(c) for c in text)


def needs_ascii() -> bool:
    """It is asked for, or the terminal's encoding or font has no braille."""
    if asked := os.environ.get("BEDSIDE_ASCII"):
        return asked != "0"
    encodings = (locale.getencoding(), getattr(sys.__stdout__, "encoding", "utf-8"))
    return os.environ.get("TERM") in ("linux", "vt100", "vt220") or any(
        "utf" not in e.lower() for e in encodings
    )
