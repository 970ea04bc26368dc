"""The base of every widget: lines in, and only those that changed out to the terminal."""

from collections.abc import Callable
from functools import cache
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from dashboard.bed import BedState
from dashboard.controls import Controls, View
from dashboard.glyphs import in_ascii
from dashboard.widgets.line import Line


class Panel(Widget):
    VIEWS: ClassVar[tuple[View, ...]] = ()
    """Those that it is part of. With none, it is part of all."""

    def __init__(self, controls: Controls) -> None:
        super().__init__()
        self.controls, self.state = controls, controls.state
        self._lines: list[Line] = []
        self._drawn: tuple[Size, bool] | None = None
        """At what size, and whether in ASCII."""
        self._paper = Style()
        self._buttons: list[Callable[[], None]] = []

    def lines(self, width: int, height: int) -> list[Line]:
        """What to show, from the top. What does not fit is cut off."""
        bed = self.state.selected
        return self.draw(bed, width, height) if bed else []

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        """The same, for a panel that is empty until there is a bed."""
        raise NotImplementedError

    def wanted(self) -> bool:
        """Whether it has anything to show."""
        return True

    def moves(self) -> bool:
        """Whether it is redrawn in every frame, and not only at each tick."""
        return False

    def opened(self) -> None:
        """It has come on show."""

    def press(self, key: str) -> bool:
        """Whether it took the key."""
        return False

    def button(self, line: Line, do: Callable[[], None]) -> Line:
        """`line`, such that a click on it calls `do`."""
        self._buttons.append(do)
        return list(Segment.apply_style(line, post_style=_numbered(len(self._buttons) - 1)))

    def follow(self) -> None:
        """Come, go or change, as the state and the controls now have it."""
        shown = self._belongs()
        if shown != self.display:
            self.display, self._drawn = shown, None
            if shown:
                self.opened()
        if shown:
            self.redraw()

    def _belongs(self) -> bool:
        return (not self.VIEWS or self.controls.view in self.VIEWS) and self.wanted()

    def redraw(self) -> None:
        size = self.size
        if not size.area:
            return
        self._buttons = []
        before, self._lines = self._lines, (self.lines(*size) + [[]] * size.height)[: size.height]
        if (size, self.controls.ascii) != self._drawn:
            self._drawn, self._paper = (size, self.controls.ascii), self.rich_style
            self.refresh()
        elif rows := [y for y, line in enumerate(self._lines) if line != before[y]]:
            self.refresh(*(Region(0, y, size.width, 1) for y in rows))

    def on_click(self, event: events.Click) -> None:
        if (number := event.style.meta.get("button", len(self._buttons))) < len(self._buttons):
            self._buttons[number]()

    def render_lines(self, crop: Region) -> list[Strip]:
        """A panel that has just come or been resized is drawn before it is seen, and not a frame later."""
        if self._drawn != (self.size, self.controls.ascii) and self._belongs():
            self.redraw()
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        line = self._lines[y] if y < len(self._lines) else []
        if self.controls.ascii:
            line = [Segment(in_ascii(part.text), part.style) for part in line]
        return Strip(line).adjust_cell_length(self.size.width).apply_style(self._paper)


@cache
def _numbered(button: int) -> Style:
    return Style.from_meta({"button": button})
