"""The bottom line: the keys of the view on show, then as many others as fit. Each can be clicked."""

from functools import partial

from dashboard import keys, look
from dashboard.controls import View
from dashboard.keys import Key
from dashboard.widgets.line import Line, filled, length, span, spread
from dashboard.widgets.panel import Panel

HINTS: dict[View, dict[str, str]] = {
    "central": {"←↑↓→": "Choose", "Enter": "Open"},
    "history": {"↑↓": "Choose"},
    "console": {"↑↓←→": "Choose", "Enter": "Do", "Tab": "Target"},
    "limits": {"↑↓": "Choose", "←→ 0-9": "Set", "Enter": "Apply"},
    "palette": {"Type": "Search", "↑↓": "Choose", "Enter": "Do"},
}
_OF_TRACES = "fgweox"  # they work everywhere, but are named only in the bedside view
_ROOMY_CELLS = 130


class KeyBar(Panel):
    def lines(self, width: int, height: int) -> list[Line]:
        view = self.controls.view
        gap = [span(" ")] * (width >= _ROOMY_CELLS)
        line = [part for hint in HINTS.get(view, {}).items() for part in (*_entry(*hint), *gap)]
        if view != "bed":
            line += self.button(_entry("Esc", "Back"), partial(self.controls.show, "bed"))
        if view == "palette":
            return [filled(spread(line, [], width), look.BAR)]
        last = [*self._key(keys.PALETTE), *gap, *self._key(keys.QUIT), span(" ")]
        for key in keys.offered(self.controls):
            if (
                key not in (keys.PALETTE, keys.QUIT)
                and key.view != "bed"
                and (view == "bed" or key.names[0] not in _OF_TRACES)
            ):
                entry = [*gap, *self._key(key)]
                if length(line + entry + last) > width:
                    break
                line += entry
        return [filled(spread(line, last, width), look.BAR)]

    def _key(self, key: Key) -> Line:
        controls = self.controls
        on = {"f": controls.frozen, "o": controls.beat_tone}.get(key.names[0]) or key.view == controls.view
        return self.button(_entry(key.names[0], key.label, on=bool(on)), partial(key.do, controls))


def _entry(name: str, label: str, *, on: bool = False) -> Line:
    return [span(f" {name} ", look.GOOD + look.BOLD), span(label, look.CHOSEN if on else look.PLAIN)]
