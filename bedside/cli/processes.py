"""The commands that join a bus by themselves: `service`, `dashboard` and `tap`; and `keys` for that bus."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bedside.cli import options as o
from bedside.cli.monitoring import make_plan
from bedside.registry import DETECTORS, PROCESSES, SERVICES
from bus import shares
from bus.errors import BadInput, unknown

if TYPE_CHECKING:
    from bus.address import Address

_NAMES = (*PROCESSES, "dashboard")
_GUEST = "guest"  # whose keys `tap` uses
_OF_ALL = ("name", "bus", "keys", "insecure")
_OF_DETECTORS = ("share", "use")

Bus = Annotated[
    str | None,
    typer.Option(
        envvar="BEDSIDE_BUS",
        metavar="ADDRESS",
        help="A folder for ipc sockets, or tcp://HOST:PORT. Left out, your one running monitor.",
    ),
]
Keys = Annotated[
    Path | None, typer.Option(envvar="BEDSIDE_KEYS", metavar="FOLDER", help="CURVE keys from `bedside keys`.")
]
Insecure = Annotated[
    bool,
    typer.Option(
        "--insecure",
        envvar="BEDSIDE_INSECURE",
        help="No keys beyond loopback: anyone there can read and write.",
    ),
]


def service(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", help=", ".join(_NAMES) + ".", show_default=False)],
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE...]", help="For the replayer. With none it plays the demo's patients."),
    ] = None,
    bus: Bus = None,
    keys: Keys = None,
    insecure: Insecure = False,
    share: Annotated[
        str | None, typer.Option(metavar="K/N", help="For a detector: be the Kth of N that share the beds.")
    ] = None,
    use: Annotated[str, typer.Option(metavar="CLASS", help="For a detector: your own, in its place.")] = "",
    wait_for: Annotated[
        str, typer.Option(metavar="NAME,...", help="The replayer starts the run when these are ready.")
    ] = ",".join(SERVICES),
    beds: o.Beds = 1,
    seed: o.Seed = 1,
    start: o.Start = 0.0,
    duration: o.Duration = None,
    speed: o.Speed = 1.0,
    loop: o.Loop = False,
    signals: o.Signals = None,
    rate: o.Rate = None,
    assignments: o.Set = None,
    settings: o.SettingsFile = None,
) -> None:
    """Run one service, joined to a bus, until it is stopped. They can be started in any order.

    The options from --wait-for on are the replayer's: it announces the run, settings and all, to the others.
    """
    from bedside.live import process

    if name not in _NAMES:
        raise BadInput(unknown("service", name, _NAMES))
    _refuse_others_options(context, name)
    if name == "dashboard":
        dashboard(bus, keys, insecure)
        return
    if name == "broker" and not bus:
        raise BadInput("the broker needs an address. Give --bus a folder, or tcp://127.0.0.1:PORT.")
    address = _address(bus, keys, insecure, name)
    if name == "broker":
        process.broker(address)
    elif name != "replayer":
        if share and shares.split(f"{name} {share}")[0] != name:
            raise BadInput(f"--share {share}: write K/N, as in 2/3, with N at most {shares.MAX_SHARES}.")
        process.service(address, f"{name} {share}" if share else name, use)
    else:
        from bedside import console, watching
        from bedside.demo import scenario

        timing: dict[str, Any] = {"start_s": start, "duration_s": duration, "speed": speed, "loop": loop}
        story = None if files else scenario(beds, seed).plan
        cast: dict[str, Any] = {"patients": story.patients, "base": story.settings} if story else {}
        plan = make_plan(settings, assignments, files, signals, rate=rate, **timing, **cast)
        playbacks, peers = watching.open_with_notes(plan, {}), [peer for peer in wait_for.split(",") if peer]
        console.warn(f"the run starts once these have joined: {', '.join(['broker', *peers])}")
        process.replayer(address, plan, playbacks, peers)


def dashboard(
    bus: Bus = None,
    keys: Keys = None,
    insecure: Insecure = False,
    web: o.Web = False,
    port: o.Port = 8000,
    listen: Annotated[
        str, typer.Option(metavar="ADDRESS", help="For --web inside a container. The page has no login.")
    ] = "127.0.0.1",
) -> None:
    """Show the screen alone, joined to a running monitor. Closing it leaves the monitor running."""
    from bedside.live import process

    address = _address(bus, keys, insecure, "dashboard")
    if web:
        process.web_dashboard(address, port, listen)
        return
    process.need_terminal(
        "Run `bedside demo` or `bedside replay` with --headless to print the alarms instead."
    )
    process.dashboard(address)


def tap(
    topics: Annotated[
        list[str] | None, typer.Argument(metavar="[TOPIC...]", help="Left out, those of the event log.")
    ] = None,
    bus: Bus = None,
    keys: Keys = None,
    insecure: Insecure = False,
    about: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this bed's, or this service's.")
    ] = None,
    count: Annotated[
        int | None, typer.Option(metavar="N", callback=o.within(1, 1e12), help="Stop after this many.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", callback=o.within(0, 1e9), help="Stop then, with 1 if short of --count."
        ),
    ] = None,
) -> None:
    """Print a running monitor's messages as JSON lines, starting with the last 20 s."""
    from bedside.live import tapping

    if not tapping.tap(
        tapping.kinds(topics or ()), _address(bus, keys, insecure, _GUEST), about, count, timeout
    ):
        raise typer.Exit(1)


def keys(
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Where to keep them.")] = Path("keys"),
    add: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="One more client to allow. Repeatable.")
    ] = None,
) -> None:
    """Make CURVE keys and the broker's allow-list, for a bus between machines. Keys that exist are kept."""
    from bedside import console
    from bus.keys import make

    for name in add or ():
        if not re.fullmatch(r"[\w-]{1,64}", name, re.ASCII):
            raise BadInput(f"--add {name}: a name takes only letters, digits, _ and -.")
    made = make(folder, [name for name in (*_NAMES, _GUEST, *(add or ())) if name != "broker"])
    console.say(
        f"Made keys in {folder} for: {', '.join(made) or 'no one new'}. Give each only its own folder."
    )


def _address(bus: str | None, keys: Path | None, insecure: bool, name: str) -> "Address":
    from bus.address import Address

    return Address.find(bus).secured(keys, name, insecure=insecure)


def _refuse_others_options(context: typer.Context, name: str) -> None:
    for parameter in context.command.params:
        option = parameter.name or ""
        source = context.get_parameter_source(option)
        takers = _NAMES if option in _OF_ALL else DETECTORS if option in _OF_DETECTORS else ("replayer",)
        if source and source.name == "COMMANDLINE" and name not in takers:
            raise BadInput(
                f"{name} takes no {parameter.opts[0]}. It is for: bedside service {', '.join(takers)}."
            )
