"""A scenario's result as one self-contained page."""

from itertools import islice

from bedside.evaluation.report import Report
from bedside.pages import charts, html
from bedside.scenario.judging import Result
from bus.conditions import CONDITIONS, Kind
from bus.signals import Role
from simulator.playback import Playback

_MAX_BEDS = 12
_MAX_TRACE_S = 600.0  # a longer trace is a band of ink


def page(result: Result, report: Report) -> bytes:
    scenario = result.scenario
    badge = html.badge("passed", "good") if result.passed else html.badge("failed", "bad")
    return html.page(
        scenario.name,
        html.tag("p", badge, " ", *report.notes),
        html.tag("p", scenario.about),
        *(_chart(result, playback) for playback in islice(scenario.plan.open(result.opened), _MAX_BEDS)),
        *report.sections(),
        html.tag("p", "Bedside is a simulator, and not a medical device."),
    )


def _chart(result: Result, playback: Playback) -> html.Markup:
    bed, plan = playback.bed, result.scenario.plan
    end = bed.duration_s or 0.0
    lanes = [(f"{f.kind} {f.target}", charts.MUTED, [(f.at, f.end)]) for f in plan.faults]
    lanes += [
        (f.kind, charts.MUTED, [(f.at, f.at + f.duration)])
        for b, f in plan.signal_faults
        if b in (None, bed.name)
    ]
    for name, row in CONDITIONS.items():
        if spans := result.history.active(bed.name, [name]):
            lanes.append((name, charts.NOTE if row.kind is Kind.TECHNICAL else charts.BAD, spans))
    with charts.chart(9, 2.2 + 0.22 * len(lanes)) as figure:
        figure.set_layout_engine("constrained")
        above, below = figure.subplots(2, sharex=True, height_ratios=[1.6, 0.3 + 0.22 * len(lanes)])
        signal = bed.signal(Role.ECG) or bed.signals[0]
        if end <= _MAX_TRACE_S:
            charts.trace(above, playback.read(signal, 0, signal.count_before(end))[0], signal.fs)
        above.set_ylabel(signal.channels[0].name)
        for timing, _ in result.timings:
            if timing.bed == bed.name:
                above.axvspan(timing.onset, timing.onset + timing.limit_s, color=charts.GOOD, alpha=0.08)
        for number, (_, colour, spans) in enumerate(lanes):
            bars = [(start, max(min(stop, end) - start, end / 300)) for start, stop in spans]
            below.broken_barh(bars, (number - 0.3, 0.6), color=colour)
        below.set_yticks(range(len(lanes)), [name for name, _, _ in lanes])
        below.set(xlim=(0, end), ylim=(len(lanes) - 0.4, -0.6), xlabel="seconds")
        return charts.inline(
            figure, f"{bed.name}: faults in grey, then alarms. Green is the time that an alarm has."
        )
