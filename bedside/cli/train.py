"""`bedside train`: each shipped model, rebuilt."""

import importlib
from pathlib import Path
from typing import Annotated

import typer

from bedside.cli import bci, plain
from bedside.cli import options as o
from bus.errors import BadInput

app = plain.Group(
    "Rebuild a shipped model from a seed, which needs the `train` extra; or make a BCI decoder."
)

Data = Annotated[
    Path | None,
    typer.Argument(
        metavar="[DATA]", envvar="BEDSIDE_DATA", help="The folder of databases.", show_default=False
    ),
]
Out = Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write the model's files.")]


def _add(name: str, about: str) -> None:
    def command(data: Data = None, out: Out = Path("models"), seed: o.Seed = 0) -> None:
        try:
            if out.exists() and not out.is_dir():
                raise BadInput(f"--out {out}: that is a file. Name a folder.")
            importlib.import_module(f"bedside.training.{name}").train(data, out, seed)
        except ModuleNotFoundError as error:
            raise BadInput(
                f"training needs {error.name}. In the checkout, run: pip install '.[train]'"
            ) from error

    app.command(name, help=about)(command)


# Each is a module of `bedside.training` with `train(data, out, seed)`.
_add("labels", "The beat labeller, from mitdb.")
_add("vfib", "The fibrillation detector, from vfdb, cudb and other databases.")
_add("pacer", "The pacer analyzer's classifiers, from simulated patients. Needs no data.")
_add("apnea", "The apnea models, from nights of SpO2.")
app.command("bci")(bci.train)
