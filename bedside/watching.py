"""One run for a user: open the inputs, play them in either runtime, keep the log, and sum up."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from bedside import console, monitor, registry, summary
from bedside.control.supervisor import CannotStart
from bedside.eventlog import EventLog
from bedside.live import process, session
from bedside.plan import Plan
from bus.host import Host
from bus.messages import Message, Run
from bus.settings import Settings
from simulator.playback import Playback

Mode = Literal["virtual", "headless", "screen"]


def watch(plan: Plan, mode: Mode, events: Path | None, other_inputs: Sequence[Path] = ()) -> bool:
    """False if an alarm missed its time limit, or the monitor could not start."""
    playbacks = open_with_notes(plan)
    check_models(plan.run(playbacks))
    if mode == "screen":
        process.need_terminal("Add --headless to print the alarms instead.")
    inputs = [*other_inputs, *(file for playback in playbacks for file in playback.source.files)]
    log = EventLog(events, inputs) if events else None
    totals = summary.Summary()

    def sink(message: Message, t_seen: float | None = None) -> None:
        if log:
            log.write(message, t_seen)
        totals.add(message)
        if mode == "headless" and (line := summary.line(message)):
            console.say(line)

    try:
        if mode == "virtual":
            run = plan.run(playbacks)
            with console.progress("Analyzing", run.duration_s) as done:
                for now, messages in monitor.steps(run, playbacks):
                    for message in messages:
                        sink(message)
                    done(now)
        else:
            del playbacks  # the replayer opens its own
            session.play(plan, sink, screen=mode == "screen")
        totals.print()
    except CannotStart as error:
        console.warn(str(error))
        return False
    finally:
        if log:
            log.close()
    return not totals.misses


def check_models(run: Run) -> None:
    """Make here the cores that were given a model, so that a bad one is refused before any process starts."""
    defaults = Settings()
    for name in registry.SERVICES:
        if getattr(getattr(run.settings, name), "model", None) != getattr(
            getattr(defaults, name), "model", None
        ):
            Host(registry.load(name), run)


def open_with_notes(plan: Plan) -> list[Playback]:
    """Open the plan's sources, and tell the user what was assumed about each."""
    playbacks = plan.open()
    for playback in playbacks:
        for note in playback.source.notes:
            console.warn(f"{playback.bed.name}: {note}")
    return playbacks
