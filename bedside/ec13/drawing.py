"""One trial as a chart: the stimulus, what the monitor made of it, and the limit."""

import numpy as np
from matplotlib.axes import Axes

from bedside.ec13.checks import SETTLED_S, TRIAL_S, Alarms, Counts, Reads, Responds, Seen, tolerance
from bedside.ec13.playing import plan_of
from bedside.ec13.steps import HR_HIGH, HR_LOW
from bedside.ec13.suite import Outcome
from bedside.pages import charts
from bedside.pages.charts import BAD, GOOD, MUTED, NOTE
from bedside.pages.html import Markup
from bus.conditions import EC13_LIMIT_S
from bus.settings import Settings

_DETAIL_S = 2.0


def draw(outcome: Outcome, caption: str) -> Markup:
    playback = plan_of([outcome.trial.stimulus], Settings()).open()[0]
    signal = playback.bed.signals[0]
    mv = playback.read(signal, 0, signal.count_before(TRIAL_S))[0]
    with charts.chart(11, 2.9) as figure:
        whole = figure.add_axes(
            (0.055, 0.47, 0.71, 0.42), xlim=(0, TRIAL_S), xticks=[], ylabel="stimulus, mV"
        )
        rate = figure.add_axes(
            (0.055, 0.14, 0.71, 0.28), xlim=(0, TRIAL_S), xlabel="seconds", ylabel="rate shown"
        )
        detail = figure.add_axes((0.815, 0.14, 0.175, 0.75), xlabel="seconds, enlarged")
        charts.trace(whole, mv, signal.fs)
        _ticks(whole, outcome.seen.beats, "beat counted", NOTE, "|")
        _rate(rate, outcome.seen)
        start_s = min(max(_mark(outcome, whole, rate) - _DETAIL_S / 2, 0), TRIAL_S - _DETAIL_S)
        first = signal.count_before(start_s)
        charts.trace(detail, mv[first : first + signal.count_before(_DETAIL_S)], signal.fs, first / signal.fs)
        _ticks(detail, [t for t in outcome.seen.beats if 0 <= t - start_s <= _DETAIL_S], "", NOTE, "|")
        for axes in (whole, rate, detail):
            axes.locator_params(axis="y", nbins=3)
        if any(axes.get_legend_handles_labels()[0] for axes in (whole, rate)):
            figure.legend(loc="upper left", bbox_to_anchor=(0.045, 1.02), ncols=7, columnspacing=1.2)
        return charts.inline(figure, caption)


def _ticks(axes: Axes, times: list[float], label: str, colour: str, marker: str) -> None:
    """Marks above the trace."""
    if times:
        axes.set_ymargin(0.18)
        where = axes.get_xaxis_transform()
        axes.plot(
            times, [0.96] * len(times), marker, color=colour, markersize=5, transform=where, label=label
        )


def _rate(axes: Axes, seen: Seen) -> None:
    seconds = sorted(seen.rates)
    rates = np.array([seen.rates[second] for second in seconds], float)
    axes.plot(
        [seen.shown[second] for second in seconds], rates, ".-", color=NOTE, drawstyle="steps-post", ms=3
    )
    axes.set_ylim(-5, 1.25 * np.nanmax([HR_HIGH, *rates]))


def _mark(outcome: Outcome, whole: Axes, rate: Axes) -> float:
    """Draws what the check asks for, and gives the moment that deserves a close look."""
    check, seen = outcome.trial.check, outcome.seen

    def line(t: float | None, label: str, colour: str, style: str = "-") -> None:
        if t is not None:
            whole.axvline(t, color=colour, linestyle=style, linewidth=1.3, label=label)
            rate.axvline(t, color=colour, linestyle=style, linewidth=1.3)

    def band(bpm: float, from_s: float) -> None:
        low, high = bpm - tolerance(bpm), bpm + tolerance(bpm)
        rate.fill_between(
            [from_s, TRIAL_S], low, high, color=GOOD, alpha=0.25, linewidth=0, label="tolerance"
        )
        rate.set_ylim(top=max(rate.get_ylim()[1], 1.1 * high))

    match check:
        case Alarms():
            at = check.raised_at(seen)
            names = [name for when, name in seen.alarms if when == at and name in check.conditions]
            line(check.last_beat_s, "last beat of the old rhythm", MUTED, ":")
            line(at, f"{' and '.join(names)} raised", GOOD if outcome.finding.ok else BAD)
            line(check.last_beat_s + EC13_LIMIT_S, f"{EC13_LIMIT_S:g} s limit", BAD, "--")
            if bpm := {"hr_low": HR_LOW, "hr_high": HR_HIGH}.get(check.conditions[0]):
                rate.axhline(bpm, color=MUTED, linewidth=0.8, label="alarm limit")
            return check.last_beat_s + 0.7
        case Responds():
            line(check.last_beat_s, "last beat of the old rhythm", MUTED, ":")
            line(check.settled_at(seen), "within tolerance", GOOD)
            band(check.bpm, check.last_beat_s)
            return check.last_beat_s + 0.7
        case Reads():
            band(check.bpm, SETTLED_S)
            return SETTLED_S
        case Counts():
            false, missed = check.errors(seen)
            _ticks(whole, false, "false beat (limit: none)", BAD, "x")
            _ticks(whole, missed, "missed beat (limit: none)", BAD, "v")
            line(next((at for at, name in seen.alarms if name == "asystole"), None), "asystole raised", GOOD)
            return min(false + missed, default=SETTLED_S)
