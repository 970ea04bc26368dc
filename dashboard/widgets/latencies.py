"""Time to alarm: the stopwatch of the bed on show, and the latencies of the whole run in their parts."""

from statistics import median

from bus.messages import Timing
from dashboard import alarms, look
from dashboard.bed import BedState
from dashboard.latency import Parts
from dashboard.widgets import timing
from dashboard.widgets.digits import large
from dashboard.widgets.line import Line, beside, heading, span, whole_clock
from dashboard.widgets.panel import Panel

_DIGIT_CELLS = 15
_PART_SIGNS = (("━", look.SPO2), ("▓", look.P_WAVE), ("▒", look.DOUBTFUL), ("█", look.STRONG))
_LEAST_SCREEN = (130, 38)  # on a smaller one the banner alone has the stopwatch


class Stopwatch(Panel):
    VIEWS = ("bed",)

    def wanted(self) -> bool:
        bed, menu = self.state.selected, self.state.menu
        roomy = self.app.size.width >= _LEAST_SCREEN[0] and self.app.size.height >= _LEAST_SCREEN[1]
        return roomy and bed is not None and bool(bed.timings or (menu and bed.name in menu.simulated))

    def draw(self, bed: BedState, width: int, height: int) -> list[Line]:
        judged = [timing for timing in bed.timings if timing.verdict != "waiting"]
        title = heading([span(" Time to alarm", look.STRONG)], [span(_score(judged), look.MUTED)], width)
        latest = alarms.stopwatch(self.state, bed)
        if latest is None:
            return [title, [span(" starts when the patient changes", look.MUTED)]]
        awaited, timed = latest
        verdict, ink = timing.VERDICTS[timed.verdict]
        seconds = "--.-" if timed.seconds is None else f"{min(max(timed.seconds, 0), 99.9):.1f}"
        digits = [[span(f" {row}", ink)] for row in large(seconds, 1, plain=self.controls.ascii)]
        words = [
            [span(alarms.condition(awaited.condition).title, look.STRONG)],
            [span(f"s {timing.limit(timed)}", look.MUTED)],
            [span("running" if timed.verdict == "waiting" else verdict, ink)],
        ]
        parts = bed.parts.get((awaited.condition, awaited.onset))
        named = (
            [span(f" {name:<9}{s:4.2f} ", look.MUTED) for name, s in parts._asdict().items()] if parts else []
        )
        return [
            title,
            *beside([(digits, _DIGIT_CELLS + 1), (words, width - _DIGIT_CELLS - 1)], 3),
            [span(" "), *timing.bar(timed, width - 1)],
            named[:2],
            named[2:],
        ]


class Latencies(Panel):
    VIEWS = ("history",)

    def lines(self, width: int, height: int) -> list[Line]:
        judged = [(t, bed) for bed in self.state.beds.values() for t in bed.timings if t.verdict != "waiting"]
        judged.sort(key=lambda pair: -pair[0].onset)
        seconds = [t.elapsed_s for t, _ in judged if t.elapsed_s is not None]
        spread = f", median {median(seconds):.1f} s, worst {max(seconds):.1f} s" if seconds else ""
        score = span(_score([t for t, _ in judged]) + spread, look.MUTED)
        title = heading([span(" Latencies of the run", look.STRONG)], [score], width - 1)
        if not judged:
            return [title, [span(" None so far: only a simulated patient has a true onset", look.MUTED)]]
        columns = [span(f" {'onset':>7} {'bed':<7}{'alarm':<15}{'total':>7}     ", look.MUTED)]
        for name, (sign, ink) in zip(Parts._fields, _PART_SIGNS, strict=True):
            columns += [span(f" {sign}", ink), span(f"{name:<6}", look.MUTED)]
        return [title, columns, *(_row(t, bed, width) for t, bed in judged[: max(height - 2, 0)])]


def _score(judged: list[Timing]) -> str:
    return f"{sum(t.verdict == 'pass' for t in judged)} of {len(judged)} pass" if judged else ""


def _row(judged: Timing, bed: BedState, width: int) -> Line:
    verdict, ink = timing.VERDICTS[judged.verdict]
    line = [
        span(f" {whole_clock(judged.onset):>7} ", look.MUTED),
        span(bed.name, width=6),
        span(f" {alarms.condition(judged.condition).title}", width=16),
        span(f"{timing.figure(alarms.timed(judged, 0)):>7} {verdict}", ink),
    ]
    parts = bed.parts.get((judged.condition, judged.onset))
    if parts is None or judged.limit_s <= 0:
        return line
    line += [span(f"  {s:<{max(len(name), 6)}.2f}") for name, s in parts._asdict().items()]
    cells, used = width - 83, 0
    for end, (sign, style) in enumerate(_PART_SIGNS, start=1):
        reach = max(min(round(sum(parts[:end]) / judged.limit_s * cells), cells), used)
        line.append(span(" " * (end == 1) + sign * (reach - used), style))
        used = reach
    return [*line, span("─" * (cells - used) + "┤", look.RULE)] if cells > 0 else line
