"""The commands that watch patients: `demo`, `replay` and `analyze`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bedside.cli import options as o
from bus.errors import BadInput

if TYPE_CHECKING:
    from bedside.plan import Plan
    from bedside.scenario.model import Scenario
    from bedside.watching import Mode
    from bus.messages import Message
    from bus.settings import Settings


def demo(
    beds: o.Beds = 1,
    seed: o.Seed = 1,
    duration: o.Duration = None,
    speed: o.Speed = 1.0,
    headless: o.Headless = False,
    web: o.Web = False,
    port: o.Port = 8000,
    events: o.Events = None,
    record: o.Record = None,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
) -> None:
    """Watch a simulated patient's story, with each alarm timed. Needs no data.

    It opens with an arrest, takes 270 s, and then repeats. A headless demo ends after one telling.
    """
    from bedside.demo import STORY_S, scenario
    from bedside.settings import load

    story = scenario(beds, seed)
    chosen = load(settings, assignments or (), story.plan.settings)
    story = story.played_with(chosen, duration_s=duration or (STORY_S if headless else None), speed=speed)
    _watch(story.plan, _mode(headless, web), events, record, settings, story, port=port)


def replay(
    files: o.Files,
    start: o.Start = 0.0,
    duration: o.Duration = None,
    speed: o.Speed = 1.0,
    loop: o.Loop = False,
    signals: o.Signals = None,
    rate: o.Rate = None,
    headless: o.Headless = False,
    web: o.Web = False,
    port: o.Port = 8000,
    events: o.Events = None,
    record: o.Record = None,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
) -> None:
    """Play recordings through the live monitor, each service in its own process."""
    plan = make_plan(
        settings,
        assignments,
        files,
        signals,
        rate=rate,
        start_s=start,
        duration_s=duration,
        speed=speed,
        loop=loop,
    )
    _watch(plan, _mode(headless, web), events, record, settings, port=port)


def analyze(
    files: o.Files,
    start: o.Start = 0.0,
    duration: o.Duration = None,
    signals: o.Signals = None,
    rate: o.Rate = None,
    events: o.Events = None,
    record: o.Record = None,
    html: Annotated[
        Path | None,
        typer.Option("--html", metavar="OUT.html", help="A page with each night's SpO2 and apneas."),
    ] = None,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
) -> None:
    """Run the same monitor over recordings as fast as it can go, and sum up."""
    plan = make_plan(settings, assignments, files, signals, rate=rate, start_s=start, duration_s=duration)
    _watch(plan, "virtual", events, record, settings, html=html)


def make_plan(
    settings: Path | None,
    assignments: list[str] | None,
    files: list[Path] | None = None,
    signals: list[str] | None = None,
    base: "Settings | None" = None,
    **rest: Any,
) -> "Plan":
    from bedside.plan import Plan
    from bedside.settings import load
    from simulator import tape

    # A recorded run brings its settings, so that it gives the same alarms again.
    base = next((tape.recorded_run(file).settings for file in files or () if tape.is_tape(file)), base)
    chosen = load(settings, assignments or (), base)
    return Plan(files=tuple(map(str, files or ())), signals=tuple(signals or ()), settings=chosen, **rest)


def _mode(headless: bool, web: bool) -> "Mode":
    if headless and web:
        raise BadInput("--headless and --web contradict each other. Give one of them.")
    return "web" if web else "headless" if headless else "screen"


def _watch(
    plan: "Plan",
    mode: "Mode",
    events: Path | None,
    record: Path | None,
    settings: Path | None,
    story: "Scenario | None" = None,
    *,
    html: Path | None = None,
    port: int = 0,
) -> None:
    from bedside import outputs
    from bedside.night import NightSummary
    from bedside.pages.html import HTML_STARTS
    from bedside.summary import Summary
    from bedside.watching import Watch

    totals, night, wanted = Summary(), NightSummary(), [(html, "--html", HTML_STARTS)]
    watch = Watch(plan, mode, events=events, record=record, other_inputs=[settings], later=wanted, port=port)

    def hear(message: "Message", _: float | None) -> None:
        totals.add(message)
        if mode == "virtual":  # the main process of a live run reads no samples
            night.add(message)

    with watch.played([hear], story, story=story is not None):
        totals.print()
        night.print()
        outputs.write_all(wanted, [night.page], watch.inputs)
    if totals.misses:
        raise typer.Exit(1)
