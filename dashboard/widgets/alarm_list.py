"""The latest alarms of the bed on show, each with its time to alarm against the limit."""

from functools import partial

from dashboard import alarms, look
from dashboard.alarms import Entry
from dashboard.bed import BedState
from dashboard.widgets import timing
from dashboard.widgets.line import Line, heading, span, whole_clock
from dashboard.widgets.panel import Panel

BRIEF_CELLS = 58  # under this the limit is left out
ROOMY_CELLS = 78  # from here on there is room for the bar, and then for the detail
BAR_CELLS = 21  # half a second a cell against the 10 s limit
_CARD_CELLS, _LEAST_CELLS = 28, 48  # what each other card needs, and what the list does


class AlarmList(Panel):
    VIEWS = ("bed",)

    def wanted(self) -> bool:
        """Where the other cards leave it room. The history always has it."""
        cards = sum(card.wanted() for card in self.siblings if isinstance(card, Panel))
        return not cards or self.app.size.width >= cards * _CARD_CELLS + _LEAST_CELLS

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        entries = alarms.history(self.state, bed)
        rows = [row(entry, width) for entry in entries[: height - 1]]
        lines = [title(entries, height - 1, width), *(rows or [[span(" None so far", look.MUTED)]])]
        return [self.button(line, partial(self.controls.show, "history")) for line in lines]


def title(entries: list[Entry], room: int, width: int) -> Line:
    hidden = len(entries) - room
    name = [span(" Alarms", look.STRONG), span(f" +{hidden} more" if hidden > 0 else "", look.MUTED)]
    estimated = any(e.time_to_alarm and e.time_to_alarm.verdict == "estimate" for e in entries)
    return heading(
        name, [span("time to alarm" + (" (~ own estimate)" if estimated else ""), look.MUTED)], width
    )


def row(entry: Entry, width: int) -> Line:
    roomy = width >= ROOMY_CELLS
    signalling = look.SIGNALLING[entry.condition.priority]
    shown = entry.episode is not None and entry.episode.shown
    ink, plain = (signalling.ink, look.PLAIN) if shown else (look.MUTED, look.MUTED)
    line = [
        span(f"{whole_clock(entry.t):>8} " if roomy else f"{whole_clock(entry.t):>5} ", look.MUTED),
        span(signalling.mark if entry.episode else "", ink, 4),
        span(entry.condition.title, ink, 19 if roomy else min(max(width - 31, 9), 19)),
        span(f" {_standing(entry, roomy)}", plain, 14 if roomy else 8),
    ]
    detail = entry.episode.detail if entry.episode else ""
    timed = entry.time_to_alarm
    if timed is None:
        return [*line, span(f" {detail}", look.MUTED)]
    verdict, style = timing.VERDICTS[timed.verdict]
    line.append(span(f"{timing.figure(timed):>7} ", style))
    line += [span(timing.limit(timed), look.MUTED, 8 if width >= BRIEF_CELLS else 0), span(verdict, style, 5)]
    if roomy:
        line += [*timing.bar(timed, min(BAR_CELLS, width - 68)), span(f"  {detail}", look.MUTED)]
    return line


def _standing(entry: Entry, roomy: bool) -> str:
    episode = entry.episode
    if episode is None:
        waiting = entry.time_to_alarm is not None and entry.time_to_alarm.verdict == "waiting"
        return "awaited" if waiting else "missed"
    if episode.cleared is not None:
        return "latched" if episode.latched else "ended"
    if episode.outranked:
        return "outranked" if roomy else "outrank"
    if episode.acknowledged:
        return "acknowledged" if roomy else "ack"
    return "active"
