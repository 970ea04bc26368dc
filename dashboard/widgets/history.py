"""Every alarm of the bed on show, and the strip of ECG around the one that is chosen."""

from functools import partial

from bus.messages import Episode
from bus.signals import Role
from dashboard import alarms, braille, look
from dashboard.alarms import Entry
from dashboard.bed import STRIP_S, BedState
from dashboard.gain import Gain
from dashboard.sweep import Sweep
from dashboard.widgets import alarm_list, plots
from dashboard.widgets.line import LIST_MOVES, Line, heading, in_sight, marked, notice, span, whole_clock
from dashboard.widgets.panel import Panel


class History(Panel):
    VIEWS = ("history",)
    _chosen: tuple[str, float] | None = None
    """By condition and time, so that a new alarm does not move the cursor off it."""

    def opened(self) -> None:
        self._chosen = None

    def press(self, key: str) -> bool:
        if key in LIST_MOVES and self.state.selected and (entries := self._entries(self.state.selected)):
            self._choose(entries[min(max(self._place(entries) + LIST_MOVES[key], 0), len(entries) - 1)])
        return key in LIST_MOVES

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        entries, room = self._entries(bed), max(height * 2 // 5 - 1, 1)
        lines = [alarm_list.title(entries, room, width - 1)]
        if not entries:
            return [*lines, [span(" None so far", look.MUTED)]]
        place = self._place(entries)
        for at in in_sight(place, len(entries), room):
            row = [
                span("▸", look.CHOSEN) if at == place else span(" "),
                *alarm_list.row(entries[at], width - 1),
            ]
            lines.append(self.button(row, partial(self._choose, entries[at])))
        lines += [[]] * (room + 1 - len(lines))
        return lines + _strip(bed, entries[place], width - 1, height - len(lines))

    def _entries(self, bed: BedState) -> list[Entry]:
        return alarms.history(self.state, bed, whole=True)

    def _choose(self, entry: Entry) -> None:
        self._chosen = (entry.condition.name, entry.t)

    def _place(self, entries: list[Entry]) -> int:
        return next((at for at, e in enumerate(entries) if (e.condition.name, e.t) == self._chosen), 0)


def _strip(bed: BedState, entry: Entry, width: int, height: int) -> list[Line]:
    tape = bed.strip(entry.t) if entry.episode else None
    name = [span(f" {entry.condition.title} at {whole_clock(entry.t)}", look.STRONG)]
    if tape is None or entry.episode is None or height < 4:
        return [heading(name, [], width), *notice("This screen has no ECG from then", width, height - 1)]
    trace, sweep = tape.traces[Role.ECG], Sweep(plots.dots_in(width), 1, sum(STRIP_S))
    columns = sweep.ending(entry.t + STRIP_S[1])
    low, high = sweep.levelled(trace, 0, columns)
    gain = Gain()
    gain.fit(low, high, sweep.column_s, beating=False)

    def dot_at(t: float) -> int | None:
        return sweep.column(t) - columns.start if sweep.column(t) in columns else None

    flags = {
        dot // braille.DOTS_ACROSS: flag
        for t, flag in _flags(entry.episode)
        if (dot := dot_at(t)) is not None
    }
    about = span(f"ECG {trace.channels[0].name}, mV, {sweep.line_s:g} s", look.MUTED)
    ruler = marked(
        "─" * (sweep.width // braille.DOTS_ACROSS),
        look.RULE,
        {at: span(f, look.STRONG) for at, f in flags.items()},
    )
    return [
        heading(name, [about], width),
        *plots.ecg(low, high, (gain.bottom, gain.top), height - 2, plots.marks_on(tape, dot_at)),
        [span(" " * plots.AXIS_CELLS), *ruler],
    ]


def _flags(episode: Episode) -> list[tuple[float, str]]:
    """The onset is the monitor's own estimate, and is left out where it would hide the alarm's flag."""
    onset = [(episode.onset, "↑onset")] if episode.raised - episode.onset > 1.5 else []
    return [*onset, (episode.raised, "↑alarm")]
