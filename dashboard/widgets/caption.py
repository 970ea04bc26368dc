"""Words under the view: a story's caption, or the answer to what an instructor has just asked for."""

from dashboard import look
from dashboard.widgets.line import Line, centred, filled, spread, wrapped
from dashboard.widgets.panel import Panel


class Caption(Panel):
    def wanted(self) -> bool:
        """It keeps its place under the console, so that the buttons do not move at each answer."""
        return bool(self.state.caption or self.state.answer) or self.controls.view == "console"

    def lines(self, width: int, height: int) -> list[Line]:
        answer = self.state.answer
        if answer:
            text, ink = (
                f"{answer.kind.title()}: {answer.text}",
                look.BAD if answer.kind == "refused" else look.GOOD,
            )
        else:
            text, ink = self.state.caption, look.CAPTION
        rows = wrapped(text, ink, width - 2, height)
        blank: list[Line] = [[]] * height
        paper = look.CAPTION if text and not answer else look.PLAIN
        return [
            filled(spread(centred(row, width), [], width), paper)
            for row in [*blank[: (height - len(rows)) // 2], *rows, *blank]
        ]
