"""A campaign's latencies and failures, as tables and as a page."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from bedside.campaign.conduct import Campaign
from bedside.campaign.journal import Outcome
from bedside.evaluation.report import Report, Row, Table
from bedside.pages import html
from bus.conditions import EC13_LIMIT_S

_MAX_LISTED = 50

Groups = dict[str, list[float | None]]


def _grouped(campaign: Campaign, names: Callable[[Outcome, str], Iterable[str]]) -> Groups:
    groups: Groups = defaultdict(list)
    for outcome in campaign.outcomes:
        for condition, elapsed_s in outcome.times:
            for name in names(outcome, condition):
                groups[name].append(elapsed_s)
    return groups


def _groupings(campaign: Campaign) -> dict[str, Groups]:
    groupings = {
        "condition": dict(sorted(_grouped(campaign, lambda _, condition: [condition]).items())),
        "fault": dict(sorted(_grouped(campaign, lambda outcome, _: outcome.faults or ["none"]).items())),
    }
    if swept := campaign.design.swept:
        groupings[swept] = _grouped(campaign, lambda outcome, condition: [f"{outcome.value}: {condition}"])
    return {name: groups for name, groups in groupings.items() if groups}


def _row(heading: str, name: str, times: list[float | None]) -> Row:
    came = [t for t in times if t is not None]
    quantiles = map(float, np.percentile(came, [50, 95, 99, 100])) if came else [None] * 4
    return {
        heading: name,
        "timed": len(times),
        **dict(zip(("median", "p95", "p99", "worst"), quantiles, strict=True)),
        "over 10 s": sum(t is None or t > EC13_LIMIT_S for t in times),
    }


def _live_rows(campaign: Campaign) -> list[Row]:
    return [
        {
            "seed": virtual.seed,
            "faults": ", ".join(virtual.faults),
            "alarm": condition,
            "virtual": there,
            "live": (here := dict(live.times).get(condition)),
            "live less virtual": None if here is None or there is None else here - there,
        }
        for virtual, live in campaign.live
        for condition, there in virtual.times
    ]


def report(campaign: Campaign) -> Report:
    tables = [
        Table(
            f"Seconds to alarm, by {heading}", [_row(heading, name, times) for name, times in groups.items()]
        )
        for heading, groups in _groupings(campaign).items()
    ]
    if campaign.live:
        tables.append(Table("Seconds to alarm, live and virtual", _live_rows(campaign)))
    failed = [(outcome, "virtual") for outcome in campaign.outcomes if outcome.broken]
    failed += [(live, "live") for _, live in campaign.live if live.broken]
    rows: list[Row] = [
        {
            "seed": outcome.seed,
            **({campaign.design.swept: str(outcome.value)} if campaign.design.swept else {}),
            "runtime": runtime,
            "failure": f"{outcome.broken[0].name}: {outcome.broken[0].detail}",
            "shrunk to": str(campaign.shrunk.get((outcome.seed, outcome.value), "")),
        }
        for outcome, runtime in failed
    ]
    if rows:
        tables.append(Table("Failures", sorted(rows, key=lambda row: not row["shrunk to"])[:_MAX_LISTED]))
    notes = [
        "An alarm over 10 s is a failure unless a fault was on and a technical alarm sounded in time.",
        f"{len(campaign.outcomes) + len(campaign.live)} runs, {len(failed)} failed.",
    ]
    return Report(tables, notes, passed=not failed)


def to_html(campaign: Campaign) -> bytes:
    plots = [_plot(heading, groups) for heading, groups in _groupings(campaign).items()]
    summary = report(campaign)
    return html.page(
        "Campaign", *(html.tag("p", note) for note in summary.notes), *plots, *summary.sections()
    )


def _plot(heading: str, groups: Groups) -> html.Markup:
    from bedside.pages import charts

    times = [[t for t in group if t is not None] for group in groups.values()]
    with charts.chart(9, 0.9 + 0.25 * len(groups)) as figure:
        figure.set_layout_engine("constrained")
        axes = figure.subplots()
        axes.boxplot(
            times, orientation="horizontal", whis=(0, 100), widths=0.6, medianprops={"color": charts.NOTE}
        )
        axes.set_yticks(range(1, len(groups) + 1), list(groups))
        axes.axvline(EC13_LIMIT_S, color=charts.BAD, linestyle="--")
        axes.set(xlabel="seconds from the true onset", xlim=(0, None))
        axes.invert_yaxis()
        return charts.inline(
            figure, f"Time to alarm by {heading}: best, quartiles and worst, against the limit."
        )
