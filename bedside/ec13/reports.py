"""The suite's results for the terminal, as JSON, and as JUnit XML."""

from statistics import mean

import msgspec

from bedside.ec13.cases import Case
from bedside.ec13.suite import Outcome, Result, Suite
from bedside.evaluation.report import Report, Row, Table
from bedside.pages import junit

TITLE = "Tests modelled on ANSI/AAMI EC13"
CAVEATS = (
    "The tests follow makers' manuals and papers, not the standard's text. Bedside is no medical device.",
    "Times run from the last beat of the old rhythm. Every trial must pass.",
)
LEGEND = "* a stand-in for the standard's waveform.  † a figure that is unconfirmed."


def title(suite: Suite) -> str:
    return f"{TITLE}, {'live' if suite.live else 'in virtual time'}"


def marked(case: Case) -> str:
    return case.name + (" *" if case.stand_in else "") + (" †" if case.unconfirmed else "")


def tally(suite: Suite) -> str:
    trials = sum(len(result.outcomes) for result in suite.results)
    return (
        f"{suite.count('pass')} passed, {suite.count('MISS')} missed, {suite.count('reported')} reported, "
        f"{suite.count('not run')} not run; {trials} trials."
    )


def trials_met(result: Result) -> str:
    count = len(result.outcomes)
    return f"{count - len(result.failures)} of {count}" if count else "-"


def settings_used(suite: Suite) -> dict[str, str]:
    """By dotted name, leaving out those that are unset."""
    return {
        f"{section}.{name}": f"{value:g}" if isinstance(value, float) else str(value).lower()
        for section, fields in msgspec.to_builtins(suite.settings).items()
        for name, value in fields.items()
        if value is not None
    }


def for_terminal(suite: Suite) -> Report:
    rows: list[Row] = [
        {
            "test": marked(result.case),
            "expected": result.case.expected,
            "trials": trials_met(result),
            "result": result.summary,
            "verdict": result.verdict,
        }
        for result in suite.results
    ]
    return Report([Table(title(suite), rows)], [LEGEND, *CAVEATS, tally(suite)], suite.passed)


def to_json(suite: Suite) -> bytes:
    trials = [_trial(result, outcome) for result in suite.results for outcome in result.outcomes]
    tables = [
        Table(title(suite), [_case(result) for result in suite.results]),
        Table("Trials", trials),
        Table(
            "Settings", [{"setting": name, "value": value} for name, value in settings_used(suite).items()]
        ),
    ]
    return Report(tables, [*CAVEATS, tally(suite)], suite.passed).to_json()


def to_junit(suite: Suite) -> bytes:
    entries = [
        junit.Entry(
            f"ec13.{result.row}",
            result.case.name,
            failure=f"expected {result.case.expected}: {result.summary}" if result.verdict == "MISS" else "",
            skipped=f"not run: {result.summary}" if result.verdict == "not run" else "",
            output=[f"{name}: {text}" for name, text in facts(result) if text],
        )
        for result in suite.results
    ]
    return junit.document(title(suite), entries)


def facts(result: Result) -> list[tuple[str, str]]:
    case = result.case
    return [
        ("stimulus", case.stimulus),
        ("stand-in", case.stand_in),
        ("unconfirmed", case.unconfirmed),
        ("expected", case.expected),
        ("result", result.summary),
        ("makers publish", case.makers),
    ]


def _case(result: Result) -> Row:
    case, values = result.case, result.values
    return {
        "row": result.row,
        "test": case.name,
        "stimulus": case.stimulus,
        "expected": case.expected,
        "verdict": result.verdict.lower(),
        "result": result.summary,
        "trials": len(result.outcomes),
        "failed": len(result.failures),
        "unit": case.trials[0].check.unit if case.trials else None,
        "best": min(values, default=None),
        "mean": mean(values) if values else None,
        "worst": result.worst.finding.value if result.outcomes else None,
        "tolerated_mv": result.tolerated_mv if case.kind == "tolerated" else None,
        "stand_in": case.stand_in or None,
        "unconfirmed": case.unconfirmed or None,
        "makers": case.makers or None,
    }


def _trial(result: Result, outcome: Outcome) -> Row:
    return {
        "row": result.row,
        "test": result.case.name,
        "trial": outcome.trial.label,
        "met": outcome.finding.ok,
        "value": outcome.finding.value,
        "unit": outcome.trial.check.unit,
        "result": outcome.finding.text,
    }
