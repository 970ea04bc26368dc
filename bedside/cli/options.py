"""The options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from bus.errors import BadInput

_YEAR_S = 366 * 86_400.0


def within(least: float, most: float) -> Callable[[typer.CallbackParam, float | None], float | None]:
    """A range check that, unlike Typer's own, also refuses NaN."""

    def check(parameter: typer.CallbackParam, value: float | None) -> float | None:
        if value is not None and not least <= value <= most:
            raise BadInput(f"{parameter.opts[0]} {value:g}: give a number from {least:.10g} to {most:.10g}.")
        return value

    return check


Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="WFDB, EDF or delimited text, one bed a file; or a recorded run.",
        show_default=False,
    ),
]
Events = Annotated[
    Path | None, typer.Option(metavar="OUT.jsonl", help="Write the event log, a line an event.")
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="One setting, such as alarms.hr_low=60. Repeatable."),
]
SettingsFile = Annotated[
    Path | None,
    typer.Option("--settings", metavar="FILE.toml", help="Settings from a file; --set overrides it."),
]
Headless = Annotated[
    bool, typer.Option("--headless", help="No screen: print alarms, and end with the input.")
]
Duration = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", callback=within(0.001, _YEAR_S), help="Stop after this much signal."),
]
Start = Annotated[
    float, typer.Option(metavar="SECONDS", callback=within(0, _YEAR_S), help="Begin this far into each file.")
]
Speed = Annotated[
    float, typer.Option(metavar="FACTOR", callback=within(0.01, 1000), help="Seconds of signal a second.")
]
Loop = Annotated[bool, typer.Option("--loop", help="At the end of a file, go back to --start.")]
Signals = Annotated[
    list[str] | None,
    typer.Option(
        "--signal",
        metavar="CHANNEL=ROLE[:UNIT]",
        help="A channel's role, where the file leaves it open: ecg, pleth, abp, resp, spo2, pulse, eeg "
        "or ignore. CHANNEL is a name or a column number, as in 2=ecg:uV or 1=time:ms. Repeatable.",
    ),
]
Rate = Annotated[
    float | None, typer.Option(metavar="HZ", help="The sample rate, where the file leaves it open.")
]
Beds = Annotated[
    int, typer.Option(metavar="N", callback=within(1, 1024), help="How many simulated patients.")
]
Seed = Annotated[
    int, typer.Option(metavar="N", callback=within(0, 2**32), help="The same seed, the same samples.")
]
Record = Annotated[
    Path | None, typer.Option(metavar="OUT.mcap", help="Record the bus, to replay or analyze later.")
]
Json = Annotated[
    Path | None, typer.Option("--json", metavar="OUT.json", help="Also write the tables as JSON.")
]
Junit = Annotated[Path | None, typer.Option("--junit", metavar="OUT.xml", help="Also write JUnit XML.")]
Html = Annotated[
    Path | None, typer.Option("--html", metavar="OUT.html", help="Also write a page, with plots.")
]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", callback=within(1, 256), help="Processes to use. Left out, one a core."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Dask scheduler to do the work, in place of local processes."),
]
Web = Annotated[bool, typer.Option("--web", help="Serve the screen to a browser on this machine.")]
Port = Annotated[
    int, typer.Option(metavar="N", callback=within(0, 65535), help="For --web; 0 for any free one.")
]
