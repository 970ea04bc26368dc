"""The command line. Commands import what they need when they run, so that `--help` is quick."""

from typing import Annotated

import typer

from bedside import entry
from bedside.cli import ec13, evaluate, monitoring, plain, processes, scenarios, train

app = plain.Group(
    "A bedside monitor simulator that earns and times each alarm. Not a medical device.",
    epilog="Exit status: 0 done; 1 a time limit or a test was missed; 2 bad input.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    monitoring.demo,
    monitoring.replay,
    monitoring.analyze,
    scenarios.run,
    ec13.ec13,
    scenarios.campaign,
    scenarios.export,
    processes.service,
    processes.dashboard,
    processes.tap,
    processes.keys,
):
    app.command()(command)
app.command("list")(scenarios.list_)
app.add_typer(evaluate.app, name="evaluate")
app.add_typer(train.app, name="train")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"bedside {version('bedside')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    entry.run(lambda: app(prog_name="bedside"))
