"""The instructor's console: groups down the left, and the chosen group's buttons beside them."""

from functools import partial

from dashboard import look, orders
from dashboard.bed import BedState
from dashboard.controls import after
from dashboard.orders import Order
from dashboard.widgets.line import Line, beside, heading, in_sight, length, shorten, span, wrapped
from dashboard.widgets.panel import Panel

GROUP_CELLS = 11
_NO_MENU = "This run has no instructor: its services were started one by one."


class Console(Panel):
    VIEWS = ("console",)
    _group = ""
    _place = 0

    def press(self, key: str) -> bool:
        groups, menu = self._groups(), self.state.menu
        if not (groups and menu):
            return False
        row, scenes = groups[self._group], groups.get(orders.SCENES, [])
        if key in ("up", "down"):
            self._open(after(self._group, tuple(groups), 1 if key == "down" else -1))
        elif key in ("left", "right"):
            self._place = (self._place + (1 if key == "right" else -1)) % len(row)
        elif key in ("enter", " "):
            row[self._place].give(self.controls)
        elif key in ("tab", "shift+tab") and menu.targets:
            self.controls.target = after(self.controls.target, menu.targets, 1 if key == "tab" else -1)
        elif key in map(str, range(len(scenes))):
            scenes[int(key)].give(self.controls)
        elif key == "=":
            self._adjust(row[self._place])
        elif key == "v":
            orders.SAVE.give(self.controls)
        else:
            return False
        return True

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        groups = self._groups()
        name = [span(" Instructor", look.STRONG), span(f" {shorten(bed.name, 16)}", look.MUTED)]
        if not groups:
            return [heading(name, [], width), *wrapped(_NO_MENU, look.MUTED, width, height - 1)]
        save = self.button(
            [span(" v Save as scenario ", look.BUTTON)], partial(orders.SAVE.give, self.controls)
        )
        room, names = height - 1, list(groups)
        tabs = [self._tab(names[at]) for at in in_sight(names.index(self._group), len(names), room)]
        row, cells = groups[self._group], width - GROUP_CELLS - 2
        if row[self._place].action == "fault":
            adjust = self.button([span(" = Adjust ", look.BUTTON)], partial(self._adjust, row[self._place]))
            save = [*adjust, span(" "), *save]
        about = wrapped(row[self._place].about, look.MUTED, cells, 2)
        buttons = self._rows(row, cells, room - 2)
        right = [*buttons, *[[]] * (room - len(buttons) - len(about)), *about]
        return [
            heading(name, save, width),
            *beside([(tabs, GROUP_CELLS), ([[span("│", look.RULE)]] * room, 2), (right, cells)], room),
        ]

    def _tab(self, group: str) -> Line:
        style = look.CHOSEN if group == self._group else look.PLAIN
        return self.button([span(f" {group}", style, GROUP_CELLS)], partial(self._open, group))

    def _rows(self, row: list[Order], width: int, height: int) -> list[Line]:
        lines: list[Line] = [[]]
        chosen_line = 0
        for place, order in enumerate(row):
            label = f" {place} {order.label} " if order.group == orders.SCENES else f" {order.label} "
            if lines[-1] and length(lines[-1]) + len(label) > width:
                lines.append([])
            style = look.CHOSEN if place == self._place else look.BUTTON
            lines[-1] += [*self.button([span(label, style)], partial(self._give, place, order)), span(" ")]
            chosen_line = len(lines) - 1 if place == self._place else chosen_line
        if 2 * len(lines) <= height:
            return [spaced for line in lines for spaced in ([], line)]
        return [lines[at] for at in in_sight(chosen_line, len(lines), height)]

    def _groups(self) -> dict[str, list[Order]]:
        """It also keeps the cursor on something, since another bed may have other groups."""
        groups: dict[str, list[Order]] = {}
        for order in orders.available(self.controls, [self.controls.target]):
            groups.setdefault(order.group, []).append(order)
        if groups and self._place >= len(groups.get(self._group, ())):
            self._open(next(iter(groups)))
        return groups

    def _open(self, group: str) -> None:
        self._group, self._place = group, 0

    def _adjust(self, order: Order) -> None:
        """In the palette, where its size and length can be typed."""
        defaults = "".join(f"{key}={value:g} " for key, value in order.defaults.items())
        self.controls.draft = f"{order.name} {defaults}"
        self.controls.show("palette")

    def _give(self, place: int, order: Order) -> None:
        self._place = place
        order.give(self.controls)
