"""Colours, and the marks and flash rates that tell priorities apart without colour."""

from dataclasses import dataclass

from rich.style import Style
from textual.theme import Theme

from bus.conditions import Priority
from dashboard.alarms import Notice

_BLACK, _SLATE, _WHITE, _GREY = "#05080c", "#151c26", "#e6edf3", "#8793a1"
_GREEN, _CYAN, _YELLOW, _RED = "#3ef07a", "#3fd8f5", "#ffd533", "#ff5a52"

THEME = Theme(
    name="bedside",
    primary=_GREEN,
    foreground=_WHITE,
    background=_BLACK,
    panel=_SLATE,
)

BOLD = Style(bold=True)
PLAIN = Style(color=_WHITE)
STRONG = Style(color=_WHITE, bold=True)
MUTED = Style(color=_GREY)
RULE = Style(color="#2f3b4a")
BAR = Style(bgcolor=_SLATE)
CHOSEN = Style(color=_WHITE, bgcolor=_BLACK, bold=True, reverse=True)

GOOD = Style(color=_GREEN)
DOUBTFUL = Style(color=_YELLOW)
BAD = Style(color=_RED, bold=True)

ECG = Style(color=_GREEN)
SPO2 = Style(color=_CYAN)
ABP = Style(color="#ff6b6b")
RESP = Style(color="#f5e97a")
P_WAVE = Style(color="#f08cff")
BRAIN = Style(color="#a9a1ff")

BUTTON = Style(color=_WHITE, bgcolor="#243041")
CAPTION = Style(color="#ffffff", bgcolor="#12305a", bold=True)

TICK_S = 0.25
"""Text is redrawn this often. Each flash is a whole number of ticks, so that it is even."""


@dataclass(frozen=True)
class Signalling:
    mark: str
    ink: Style
    lit: Style
    """Reversed, so that it is still a solid bar where there is no colour."""
    unlit: Style
    flash_ticks: int | None
    """How long it is lit, and then unlit; None for a steady light."""


def _signalling(mark: str, ink: str, light: str, on_light: str, dark: str, ticks: int | None) -> Signalling:
    lit = Style(color=light, bgcolor=on_light, bold=True, reverse=True)
    return Signalling(
        mark, Style(color=ink, bold=True), lit, Style(color=ink, bgcolor=dark, bold=True), ticks
    )


# IEC 60601-1-8: red at 1.4 to 2.8 Hz, yellow at 0.4 to 0.8 Hz, and steady cyan.
SIGNALLING = {
    Priority.HIGH: _signalling("!!!", _RED, "#d9201a", "#ffffff", "#3d0c0b", 1),  # 2 Hz
    Priority.MEDIUM: _signalling("!!", _YELLOW, _YELLOW, _BLACK, "#3a3008", 3),  # 0.67 Hz
    Priority.LOW: _signalling("!", _CYAN, _CYAN, _BLACK, "#0b3038", None),
}


def tick(wall_s: float) -> int:
    return int(wall_s / TICK_S)


def mark(notice: Notice) -> str:
    return SIGNALLING[notice.condition.priority].mark


def light(notice: Notice, wall_s: float) -> Style:
    """An alarm flashes until it is acknowledged, and then glows."""
    signalling = SIGNALLING[notice.condition.priority]
    if notice.episode.acknowledged:
        return signalling.unlit
    if signalling.flash_ticks and tick(wall_s) // signalling.flash_ticks % 2:
        return signalling.unlit
    return signalling.lit
