"""The commands that run one process of a live monitor: `service` and `dashboard`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from bedside.cli import options as o
from bedside.cli.monitoring import make_plan
from bedside.registry import PROCESSES, SERVICES
from bus.errors import BadInput, unknown

_NAMES = (*PROCESSES, "dashboard")

Bus = Annotated[
    str | None,
    typer.Option(
        envvar="BEDSIDE_BUS",
        metavar="ADDRESS",
        help="A folder for ipc sockets, or tcp://127.0.0.1:PORT. Left out, your one running monitor.",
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
    plan_file: Annotated[Path | None, typer.Option("--plan", hidden=True)] = None,
    lifeline: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run one service, joined to a bus, until it is stopped. They can be started in any order.

    Every option but --bus is the replayer's: it announces the run, settings and all, to the others.
    """
    from bedside.live import process, stopping
    from bus.address import Address

    orphaned = stopping.follow(lifeline) if lifeline is not None else None
    if name not in _NAMES:
        raise BadInput(unknown("service", name, _NAMES))
    if name != "replayer":
        _refuse_replayer_options(context, name)
    if name == "dashboard":
        dashboard(bus)
    elif name == "broker":
        if not bus:
            raise BadInput("the broker needs an address. Give --bus a folder, or tcp://127.0.0.1:PORT.")
        address = Address.parse(bus)
        process.broker(address)
        if orphaned and orphaned.is_set() and address.folder:
            shutil.rmtree(address.folder, ignore_errors=True)  # the supervisor no longer can
    elif name != "replayer":
        process.service(Address.find(bus), name)
    else:
        import msgspec

        from bedside.demo import scenario
        from bedside.plan import Plan

        peers = [peer for peer in wait_for.split(",") if peer]
        if plan_file:
            plan = msgspec.json.decode(plan_file.read_bytes(), type=Plan)
            playbacks = plan.open()
        else:
            from bedside import console
            from bedside.watching import open_with_notes

            timing = {"start_s": start, "duration_s": duration, "speed": speed, "loop": loop}
            cast = () if files else scenario(beds, seed).plan.patients
            plan = make_plan(settings, assignments, files, signals, patients=cast, rate=rate, **timing)
            playbacks = open_with_notes(plan)
            console.warn(f"the run starts once these have joined: {', '.join(['broker', *peers])}")
        process.replayer(Address.find(bus), plan, playbacks, peers)


def dashboard(bus: Bus = None) -> None:
    """Show the screen alone, joined to a running monitor. Closing it leaves the monitor running."""
    from bedside.live import process
    from bus.address import Address

    address = Address.find(bus)
    process.need_terminal(
        "Run `bedside demo` or `bedside replay` with --headless to print the alarms instead."
    )
    process.dashboard(address)


def _refuse_replayer_options(context: typer.Context, name: str) -> None:
    for parameter in context.command.params:
        source = context.get_parameter_source(parameter.name or "")
        if parameter.name not in ("name", "bus", "lifeline") and source and source.name == "COMMANDLINE":
            raise BadInput(f"{name} takes no {parameter.opts[0]}. Give it to `bedside service replayer`.")
