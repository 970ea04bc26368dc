"""`bedside ec13`: the test suite and its reports."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from bedside.cli import options as o

_PHASES, _LIVE_PHASES = 20, 5


def ec13(
    live: Annotated[bool, typer.Option("--live", help="Through real processes, in real time.")] = False,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="PhysioNet's aami-ec13, or a folder that holds it. Left out, $BEDSIDE_DATA. "
            "Without it, the tests on recorded figures are not run.",
        ),
    ] = None,
    phases: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            callback=o.within(1, 300),
            help=f"The least number of trials a test. Left out, {_PHASES}; or {_LIVE_PHASES} with --live.",
        ),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="ROW", help="Just this row, such as standstill or pacer-pulses. Repeatable."),
    ] = None,
    json: o.Json = None,
    junit: o.Junit = None,
    html: o.Html = None,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
) -> None:
    """Put the monitor through tests modelled on ANSI/AAMI EC13. Needs no data."""
    from bedside import outputs
    from bedside.ec13 import figures, reports, suite, table
    from bedside.ec13.cases import Bench
    from bedside.evaluation.report import JSON_STARTS
    from bedside.pages.html import HTML_STARTS
    from bedside.pages.junit import JUNIT_STARTS
    from bedside.settings import load

    def to_html(done: suite.Suite) -> bytes:
        from bedside.ec13 import page  # matplotlib is slow to load

        return page.to_html(done)

    loaded, rows = load(settings, assignments or ()), table.chosen(only or ())
    bench = Bench(phases or (_LIVE_PHASES if live else _PHASES), figures.folder(data))
    inputs = [*([settings] if settings else []), *(bench.figures.glob("aami*") if bench.figures else [])]
    wanted = [(json, "--json", JSON_STARTS), (junit, "--junit", JUNIT_STARTS), (html, "--html", HTML_STARTS)]
    outputs.check_all(wanted, inputs)  # before the long work, not after it
    done = suite.run(rows, bench, loaded, live=live)
    reports.for_terminal(done).print()
    outputs.write_all(
        wanted, [partial(make, done) for make in (reports.to_json, reports.to_junit, to_html)], inputs
    )
    if not done.passed:
        raise typer.Exit(1)
