"""The most urgent alarm across the screen, and under it the others and the audio pause."""

import math

from rich.style import Style

from dashboard import alarms, look
from dashboard.alarms import Notice
from dashboard.bed import BedState
from dashboard.widgets import timing
from dashboard.widgets.line import Line, fitting, length, shorten, span, spread, whole_clock
from dashboard.widgets.panel import Panel

BAR_CELLS = 11
MISS_SHOWN_S = 20.0


class Banner(Panel):
    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        whose = f"  {shorten(bed.name, 16)}:" if len(self.state.beds) > 1 else ""
        notices = alarms.announced(self.state, bed)
        if notices:
            top = notices[0]
            timed = alarms.time_to_alarm(bed, top.episode)
            figure = f" time to alarm {timing.sentence(timed)} " if timed else ""
            band = _band(
                whose + _headline(top), figure, look.light(top, self.state.wall_s), width, height - 1
            )
            band = [self.button(line, self.controls.acknowledge) for line in band]
        else:
            calm = "  No alarms" if bed.board else "  Waiting for the alarm manager"
            band = _band(whose + calm, "", look.MUTED, width, height - 1)
        return [*band, self._others(bed, notices[1:], width)]

    def _others(self, bed: BedState, notices: list[Notice], width: int) -> Line:
        right: Line = []
        if self.state.ended(bed):
            right = [span(" RECORDING ENDED ", look.CHOSEN)]
        elif left_s := alarms.audio_pause_left_s(self.state, bed.board):
            right = [span(f" AUDIO PAUSED {whole_clock(math.ceil(left_s))} ", look.CHOSEN)]
        right = [*self._stopwatch(bed), *right]
        # That nothing is being monitored must never be the one that does not fit.
        notices = sorted(notices, key=lambda notice: notice.condition is not alarms.NO_CONTACT)
        chips = [
            [span(f" {look.mark(n)} {n.condition.title}{_standing(n)} ", look.light(n, self.state.wall_s))]
            for n in notices
        ]
        return spread(fitting(chips, width - length(right)), right, width)

    def _stopwatch(self, bed: BedState) -> Line:
        """While it runs, and for a while after it has run out with no alarm to carry the verdict."""
        latest = alarms.stopwatch(self.state, bed)
        if latest is None:
            return []
        awaited, timed = latest
        overdue_s = self.state.time_at(bed) - awaited.onset - awaited.limit_s
        if awaited.raised is not None or overdue_s > self.state.lasting(MISS_SHOWN_S):
            return []
        words = f" {alarms.condition(awaited.condition).title} awaited {timing.sentence(timed)} "
        return [span(words, timing.VERDICTS[timed.verdict][1]), *timing.bar(timed, BAR_CELLS), span(" ")]


def _band(left: str, right: str, style: Style, width: int, height: int) -> list[Line]:
    words = [span(left, style, width - len(right)), span(right, style)]
    return [words if y == height // 2 else [span("", style, width)] for y in range(height)]


def _headline(notice: Notice) -> str:
    detail = f"  {notice.episode.detail}" if notice.episode.detail else ""
    return f"  {look.mark(notice)} {notice.condition.title.upper()}{_standing(notice)}{detail}"


def _standing(notice: Notice) -> str:
    if notice.episode.cleared is not None:
        return " (ended, latched)"
    return " (acknowledged)" if notice.episode.acknowledged else ""
