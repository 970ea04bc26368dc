"""The commands for scenarios: `run`, `campaign`, `export` and `list`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli import options as o

if TYPE_CHECKING:
    from bedside.scenario.model import Scenario

_HELP = "A scenario file, or a name from `bedside list scenarios`."
Named = Annotated[str, typer.Argument(metavar="SCENARIO", help=_HELP, show_default=False)]
OwnSeed = Annotated[
    int | None, typer.Option(metavar="N", callback=o.within(0, 2**32), help="In place of the scenario's own.")
]


def run(
    scenario: Named,
    live: Annotated[bool, typer.Option("--live", help="Through real processes, in real time.")] = False,
    headless: o.Headless = False,
    speed: o.Speed = 1.0,
    seed: OwnSeed = None,
    events: o.Events = None,
    record: o.Record = None,
    json: o.Json = None,
    junit: o.Junit = None,
    html: o.Html = None,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
) -> None:
    """Play a scenario and judge it: a timeline, each time to alarm in its parts, and a verdict."""
    from bedside import console, outputs
    from bedside.evaluation.report import JSON_STARTS
    from bedside.pages.html import HTML_STARTS
    from bedside.pages.junit import JUNIT_STARTS
    from bedside.scenario import reports
    from bedside.scenario.history import History
    from bedside.scenario.judging import Result
    from bedside.watching import Mode, Watch

    chosen = _load(scenario, seed, settings, assignments, speed)
    screen = not headless and sys.stdin.isatty() and sys.stdout.isatty()
    mode: Mode = "virtual" if not live else "screen" if screen else "headless"
    wanted = [(json, "--json", JSON_STARTS), (junit, "--junit", JUNIT_STARTS), (html, "--html", HTML_STARTS)]
    watch = Watch(
        chosen.plan, mode, events=events, record=record, other_inputs=[chosen.path, settings], later=wanted
    )
    history = History()
    with watch.played([history.add], chosen) as whole:
        if not whole:
            console.warn(f"{chosen.name} was stopped before its end, so it has no verdict.")
            raise KeyboardInterrupt
        result = Result(chosen, history, watch.opened, live=live)
        report = reports.report(result)
        report.print()
        makers = (report.to_json, lambda: reports.to_junit(result), lambda: reports.to_html(result))
        outputs.write_all(wanted, makers, watch.inputs)
    if not result.passed:
        raise typer.Exit(1)


def campaign(
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="[SCENARIO]", help=f"{_HELP} Left out, each run is drawn at random."),
    ] = None,
    runs: Annotated[
        int,
        typer.Option(metavar="N", callback=o.within(1, 10**6), help="Seeds, for each value that is swept."),
    ] = 200,
    seed: Annotated[int, typer.Option(metavar="N", callback=o.within(0, 2**31), help="The first seed.")] = 0,
    sweep: Annotated[
        str | None,
        typer.Option(
            metavar="KEY=VALUES", help="As in fault.1.probability=0,0.1,0.5 or patient.rate=40:100:20."
        ),
    ] = None,
    live_sample: Annotated[
        int,
        typer.Option(metavar="N", callback=o.within(0, 1000), help="Also play this many live, and compare."),
    ] = 0,
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="For shrunk failures, and for progress until the end.")
    ] = Path("failures"),
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    json: o.Json = None,
    html: o.Html = None,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
) -> None:
    """Play many seeded scenarios, check that no fault leaves a patient unwatched, and time the alarms."""
    from bedside import outputs, pool
    from bedside.campaign import conduct, reports
    from bedside.campaign.design import Design
    from bedside.evaluation.report import JSON_STARTS
    from bedside.pages.html import HTML_STARTS
    from bedside.settings import changed, load

    base = _load(scenario, None, settings, assignments) if scenario else None
    design = Design.of(
        base, sweep, changed(base.plan.settings if base else load(settings, assignments or ()))
    )
    inputs = [path for path in (base and base.path, settings) if path]
    wanted = [(json, "--json", JSON_STARTS), (html, "--html", HTML_STARTS)]
    outputs.check_all(wanted, inputs)
    with pool.on(scheduler):
        done = conduct.conduct(design, range(seed, seed + runs), out, jobs=jobs, live_sample=live_sample)
    report = reports.report(done)
    report.print()
    outputs.write_all(wanted, (report.to_json, lambda: reports.to_html(done)), inputs)
    if not report.passed:
        raise typer.Exit(1)


def export(
    scenario: Named,
    out: Annotated[
        Path,
        typer.Argument(metavar="OUT", help="NAME.edf for EDF+, or else a WFDB record.", show_default=False),
    ],
    bed: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which patient. Left out, the first.")
    ] = None,
    seed: OwnSeed = None,
) -> None:
    """Write a scenario's simulated patient as a recording, with its true beats and rhythms."""
    from bedside.scenario.exporting import export

    export(_load(scenario, seed, None, None), bed, out)


def list_(
    what: Annotated[
        str | None,
        typer.Argument(metavar="[WHAT]", help="scenarios, rhythms, patient, faults, alarms or settings."),
    ] = None,
) -> None:
    """Show the shipped scenarios, and the words that a scenario can use."""
    from bedside.scenario.catalogue import show

    show(what)


def _load(
    given: str, seed: int | None, settings: Path | None, assignments: list[str] | None, speed: float = 1.0
) -> "Scenario":
    from bedside.scenario import reading
    from bedside.settings import load

    scenario = reading.load(given)
    if seed is not None:
        scenario = reading.build({**scenario.table, "seed": seed}, given, scenario.path)
    return scenario.played_with(load(settings, assignments or (), scenario.plan.settings), speed=speed)
