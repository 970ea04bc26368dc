"""`bedside evaluate`: each published figure, taken again."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bedside.cli import options as o
from bedside.cli import plain
from bus.errors import BadInput

if TYPE_CHECKING:
    from bedside.evaluation.report import Report
    from bus.settings import Settings

app = plain.Group("Score the monitor against reference labels.")

Paths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[PATH...]",
        help="WFDB records, folders of them, or the data folder. Left out, it is $BEDSIDE_DATA.",
        show_default=False,
    ),
]


@app.command()
def qrs(
    paths: Paths = None,
    annotator: Annotated[
        str, typer.Option(metavar="EXT", help="The extension of the reference files.")
    ] = "atr",
    from_s: Annotated[
        float,
        typer.Option("--from", metavar="SECONDS", callback=o.within(0, 1e9), help="Score from here on."),
    ] = 300.0,
    annotations: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write each record's labelled beats there, as RECORD.bedside."),
    ] = None,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    json: o.Json = None,
) -> None:
    """Beats found, record by record. In the data folder it scores mitdb."""
    from bedside.evaluation.qrs import evaluate

    run(
        lambda s: evaluate(
            paths or [], s, annotator=annotator, from_s=from_s, jobs=jobs, annotations_to=annotations
        ),
        settings,
        assignments,
        json,
        scheduler,
    )


@app.command()
def steps(
    phases: Annotated[
        int | None,
        typer.Option(
            metavar="N", callback=o.within(1, 300), help="Trials a step. Left out, 60; or 8 with --live."
        ),
    ] = None,
    live: Annotated[bool, typer.Option("--live", help="Through real processes, in real time.")] = False,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
    json: o.Json = None,
) -> None:
    """Time to alarm for a step from 80 bpm to standstill, to 40 and to 120. Needs no data."""
    from bedside.evaluation.steps import evaluate

    run(lambda s: evaluate(s, phases=phases or (8 if live else 60), live=live), settings, assignments, json)


@app.command()
def noise(
    data: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FOLDER]",
            help="nstdb, or the data folder, for recorded noise too. Left out, $BEDSIDE_DATA if it is set.",
            show_default=False,
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT.png", help="Draw the curves, as PNG or SVG.")
    ] = None,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    json: o.Json = None,
) -> None:
    """HAT, WAT, HWAT and WHAT against the level of noise, as in the R-peak paper. Needs no data."""
    from bedside.evaluation.noise import evaluate

    if plot and json and plot.resolve() == json.resolve():
        raise BadInput("--plot and --json name the same file. Give each its own.")
    run(
        lambda s: evaluate([data] if data else [], s, jobs=jobs, plot=plot),
        settings,
        assignments,
        json,
        scheduler,
    )


def _add(name: str, about: str) -> None:
    def command(
        paths: Paths = None,
        assignments: o.Set = None,
        settings: o.SettingsFile = None,
        jobs: o.Jobs = None,
        scheduler: o.Scheduler = None,
        json: o.Json = None,
    ) -> None:
        evaluate = importlib.import_module(f"bedside.evaluation.{name.replace('-', '_')}").evaluate
        run(lambda s: evaluate(paths or [], s, jobs=jobs), settings, assignments, json, scheduler)

    app.command(name, help=about)(command)


# Each is a module of `bedside.evaluation` with `evaluate(paths, settings, *, jobs)`.
_add("labels", "Ventricular and supraventricular beat labels. In the data folder it scores mitdb.")
_add("vfib", "Fibrillation caught within 10 s, and false time. In the data folder it scores vfdb and cudb.")
_add("afib", "Atrial fibrillation, by duration. In the data folder it scores mitdb.")
_add("vitals", "Heart, pulse and breathing rates against the patient's own monitor, in bidmc.")
_add("challenge", "True and false ICU alarms, by the rules of the 2015 PhysioNet Challenge.")
_add("pacer", "Pacemaker failures on simulated patients, and silence on the real recordings.")
_add("pwave", "Hidden P waves: on simulation, and the paper's tables on qtdb and mitdb.")
_add("apnea", "Apnea in each 30 s of a night. In the data folder it scores apnea.")
_add("bci", "The BCI, leaving one recording out. In the data folder it scores motor-imagery.")
_add("false-alarms", "Alarms an hour that the reference labels do not bear out. In the data folder, mitdb.")


def run(
    evaluate: Callable[["Settings"], "Report"],
    settings: Path | None,
    assignments: list[str] | None,
    json: Path | None,
    scheduler: str | None = None,
) -> None:
    from bedside import outputs, pool
    from bedside.evaluation.report import JSON_STARTS
    from bedside.settings import load

    loaded = load(settings, assignments or ())
    if json:
        outputs.check(json, "--json", [], JSON_STARTS)  # before the long work, not after it
    with pool.on(scheduler):
        report = evaluate(loaded)
    report.print()
    if json:
        outputs.write(json, "--json", [], JSON_STARTS, report.to_json())
    if not report.passed:
        raise typer.Exit(1)
