"""The most urgent alarm across the screen, and under it the others and the audio pause."""

import math

from rich.style import Style

from dashboard import alarms, look
from dashboard.alarms import Notice
from dashboard.state import BedState
from dashboard.widgets import timing
from dashboard.widgets.line import Line, fitting, length, span, spread, whole_clock
from dashboard.widgets.panel import Panel


class Banner(Panel):
    def lines(self, width: int, height: int) -> list[Line]:
        bed = self.state.selected
        if bed is None:
            return []
        notices = alarms.announced(self.state, bed)
        if notices:
            top = notices[0]
            timed = alarms.time_to_alarm(bed, top.episode)
            figure = f" time to alarm {timing.sentence(timed)} " if timed else ""
            band = _band(_headline(top), figure, look.light(top, self.state.wall_s), width, height - 1)
        else:
            calm = "  No alarms" if bed.board else "  Waiting for the alarm manager"
            band = _band(calm, "", look.MUTED, width, height - 1)
        return [*band, self._others(bed, notices[1:], width)]

    def _others(self, bed: BedState, notices: list[Notice], width: int) -> Line:
        right: Line = []
        if self.state.ended(bed):
            right = [span(" RECORDING ENDED ", look.CHOSEN)]
        elif left_s := alarms.audio_pause_left_s(self.state, bed.board):
            right = [span(f" AUDIO PAUSED {whole_clock(math.ceil(left_s))} ", look.CHOSEN)]
        # That nothing is being monitored must never be the one that does not fit.
        notices = sorted(notices, key=lambda notice: notice.condition is not alarms.NO_CONTACT)
        chips = [
            [span(f" {look.mark(n)} {n.condition.title}{_standing(n)} ", look.light(n, self.state.wall_s))]
            for n in notices
        ]
        return spread(fitting(chips, width - length(right)), right, width)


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
