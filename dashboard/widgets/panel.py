"""The base of every widget: lines in, and only those that changed out to the terminal."""

from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from dashboard.state import State
from dashboard.widgets.line import Line


class Panel(Widget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self._lines: list[Line] = []
        self._drawn_size = Size(0, 0)

    def lines(self, width: int, height: int) -> list[Line]:
        """What to show, from the top. What does not fit is cut off."""
        raise NotImplementedError

    def redraw(self) -> None:
        size = self.size
        if not size.area:
            return
        before, self._lines = self._lines, (self.lines(*size) + [[]] * size.height)[: size.height]
        if size != self._drawn_size:
            self._drawn_size = size
            self.refresh()
        elif rows := [y for y, line in enumerate(self._lines) if line != before[y]]:
            self.refresh(*(Region(0, y, size.width, 1) for y in rows))

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        line = self._lines[y] if y < len(self._lines) else []
        return Strip(line).adjust_cell_length(self.size.width).apply_style(self.rich_style)
