"""Every command in one list, narrowed by typing. It opens under the traces, so that it hides no alarm."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from dashboard import keys, look, orders
from dashboard.orders import Order
from dashboard.widgets.line import LIST_MOVES, Line, heading, in_sight, span, spread
from dashboard.widgets.panel import Panel

_MAX_QUERY = 80
_NAME_CELLS = 30
_NUMBERED = {"rate": orders.rate, "hr": orders.rate, "spo2": orders.saturation}


@dataclass(frozen=True)
class Choice:
    name: str
    about: str
    do: Callable[[], None]
    key: str = ""


class Palette(Panel):
    VIEWS = ("palette",)
    _query = ""
    _place = 0

    def opened(self) -> None:
        self._query, self.controls.draft, self._place = self.controls.draft, "", 0

    def press(self, key: str) -> bool:
        found = self._found()
        if key in LIST_MOVES:
            self._place = max(min(self._place + LIST_MOVES[key], len(found) - 1), 0)
        elif key == "enter" and self._place < len(found):
            self._run(found[self._place])
        elif key in ("escape", "ctrl+p"):
            self._close()
        elif key == "backspace" or len(key) == 1:
            self._query = self._query[:-1] if key == "backspace" else (self._query + key)[:_MAX_QUERY]
            self._place = 0
        return True

    def lines(self, width: int, height: int) -> list[Line]:
        found = self._found()
        prompt = [span(" Command ", look.STRONG), span(f"▸ {self._query}"), span(" ", look.CHOSEN)]
        lines = [heading(prompt, [span(f"{len(found)} found", look.MUTED)], width - 1)]
        for at in in_sight(self._place, len(found), height - 1):
            choice = found[at]
            name = span(f" {choice.name}", look.CHOSEN if at == self._place else look.PLAIN, _NAME_CELLS)
            line = spread(
                [name, span(f" {choice.about}", look.MUTED)], [span(f" {choice.key} ", look.STRONG)], width
            )
            lines.append(self.button(line, partial(self._run, choice)))
        return (
            lines
            if found
            else [*lines, [span(" Try asystole, rate 72, kill rpeak or mains size=1", look.MUTED)]]
        )

    def _found(self) -> list[Choice]:
        """Those that hold every word typed. The more of them that are in the name, the earlier."""
        assignments = [word for word in self._query.split() if "=" in word]
        words = [word for word in _words(self._query) if "=" not in word]
        if (
            len(words) == 2
            and words[0] in _NUMBERED
            and re.fullmatch(r"[0-9]{1,3}", words[1])
            and self.state.menu
        ):
            return [self._ordering(_NUMBERED[words[0]](int(words[1])), assignments)]

        def rank(choice: Choice) -> tuple[int, int]:
            name = _words(choice.name)
            return -sum(word in name for word in words), -sum(word in " ".join(name) for word in words)

        choices = self._choices(assignments)
        return sorted(
            (c for c in choices if all(w in f"{c.name} {c.about}".lower() for w in words)), key=rank
        )

    def _choices(self, assignments: list[str]) -> list[Choice]:
        """Only steps and faults take a `KEY=VALUE`."""
        controls, menu, beds = self.controls, self.state.menu, self.state.beds.values()
        offered = (key for key in keys.offered(controls) if key is not keys.PALETTE)
        given = [orders.SAVE, *orders.available(controls, menu.targets)] if menu else []
        if assignments:
            return [self._ordering(order, assignments) for order in given if order.entry]
        return [
            *(Choice(key.label, key.about, partial(self._press, key), key.names[0]) for key in offered),
            *map(self._ordering, given),
            *(Choice(f"Open {bed.name}", "", partial(controls.open, bed)) for bed in beds if len(beds) > 1),
        ]

    def _ordering(self, order: Order, assignments: Sequence[str] = ()) -> Choice:
        order = order.adjusted(assignments)
        return Choice(order.name, order.about, partial(order.give, self.controls))

    def _press(self, key: keys.Key) -> None:
        if key.view != self.controls.view:  # as a key, it would close the view that is asked for
            key.do(self.controls)

    def _run(self, choice: Choice) -> None:
        self._close()
        choice.do()

    def _close(self) -> None:
        self.controls.view = self.controls.came_from


def _words(text: str) -> list[str]:
    return text.lower().replace(":", " ").split()
