"""A scenario's result for the terminal, as JSON, as JUnit XML and as a page."""

from collections.abc import Sequence

from bedside.evaluation.report import Report, Row, Table
from bedside.pages import junit
from bedside.scenario import timeline
from bedside.scenario.judging import Result


def report(result: Result) -> Report:
    moments: list[Row] = [{"at s": m.at, "where": m.where, "what": m.what} for m in timeline.of(result)]
    timings: list[Row] = [
        {
            "bed": timing.bed,
            "alarm": timing.condition,
            "onset": timing.onset,
            "time to alarm": timing.elapsed_s,
            "signal needed": parts.signal_s if parts else None,
            "detector": parts.detector_s if parts else None,
            "bus": parts.bus_s if parts else None,
            "alarm rule": parts.rule_s if parts else None,
        }
        for timing, parts in result.timings
    ]
    checks: list[Row] = [
        {"check": check.name, "verdict": "pass" if check.passed else "FAIL", "detail": check.detail}
        for check in result.checks
    ]
    tables = [Table("Timeline", moments), Table("Seconds to alarm", timings), Table("Checks", checks)]
    return Report([table for table in tables if table.rows], [verdict(result)], result.passed)


def verdict(result: Result) -> str:
    failed, runtime = len(result.failures), "live" if result.live else "virtual"
    outcome = f"FAILED {failed} of {len(result.checks)} checks" if failed else "PASSED"
    return f"{result.scenario.name} ({runtime}, seed {result.scenario.plan.seed}): {outcome}"


def to_junit(result: Result) -> bytes:
    name = result.scenario.name
    entries: Sequence[junit.Entry] = [
        junit.Entry(
            f"{name}.{check.kind}", check.name, "" if check.passed else check.detail, output=[check.detail]
        )
        for check in result.checks
    ]
    return junit.document(name, entries)


def to_html(result: Result) -> bytes:
    from bedside.scenario import page  # matplotlib is slow to load

    return page.page(result, report(result))
