"""The alarms of the bed on show, each with its time to alarm against the limit."""

from dashboard import alarms, look
from dashboard.alarms import Entry
from dashboard.widgets import timing
from dashboard.widgets.line import Line, heading, span, whole_clock
from dashboard.widgets.panel import Panel

ROOMY_CELLS = 78  # from here on there is room for the bar, and then for the detail
BAR_CELLS = 21  # half a second a cell against the 10 s limit


class AlarmList(Panel):
    def lines(self, width: int, height: int) -> list[Line]:
        bed = self.state.selected
        entries = alarms.history(self.state, bed) if bed else []
        hidden = len(entries) - (height - 1)
        title = [span(" Alarms", look.STRONG), span(f" +{hidden} older" if hidden > 0 else "", look.MUTED)]
        estimated = any(e.time_to_alarm and e.time_to_alarm.verdict == "estimate" for e in entries)
        legend = "time to alarm" + (" (~ own estimate)" if estimated else "")
        rows = [_row(entry, width) for entry in entries[: height - 1]]
        return [
            heading(title, [span(legend, look.MUTED)], width),
            *(rows or [[span(" None so far", look.MUTED)]]),
        ]


def _row(entry: Entry, width: int) -> Line:
    roomy = width >= ROOMY_CELLS
    signalling = look.SIGNALLING[entry.condition.priority]
    shown = entry.episode is not None and entry.episode.shown
    ink, plain = (signalling.ink, look.PLAIN) if shown else (look.MUTED, look.MUTED)
    line = [
        span(f"{whole_clock(entry.t):>8} " if roomy else f"{whole_clock(entry.t):>5} ", look.MUTED),
        span(signalling.mark if entry.episode else "", ink, 4),
        span(entry.condition.title, ink, 18 if roomy else 14),
        span(f" {_standing(entry, roomy)}", plain, 14 if roomy else 8),
    ]
    detail = entry.episode.detail if entry.episode else ""
    timed = entry.time_to_alarm
    if timed is None:
        return [*line, span(f" {detail}", look.MUTED)]
    verdict, style = timing.VERDICTS[timed.verdict]
    line += [span(f"{timing.figure(timed):>7} ", style), span(timing.limit(timed), look.MUTED, 8)]
    line.append(span(verdict, style, 5))
    if roomy:
        line += [*timing.bar(timed, min(BAR_CELLS, width - 67)), span(f"  {detail}", look.MUTED)]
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
