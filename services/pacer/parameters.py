"""What the classifiers have learned, and the file that holds it."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from bus.errors import BadInput
from services.dsp import stored

SHIPPED = Path(__file__).with_name("pacer.json")
STARTS = b'{"bedside_pacer"'

Finding = Literal["normal", "non_sense", "non_capture"]
Positive = Annotated[float, Meta(gt=0)]


class Gaussian(Struct, frozen=True):
    """One class, over `classifiers.bayes_features`."""

    prior: Positive
    mean: Annotated[tuple[float, ...], Meta(min_length=3, max_length=3)]
    deviation: Annotated[tuple[Positive, ...], Meta(min_length=3, max_length=3)]


class Classes(Struct, frozen=True):
    normal: Gaussian
    non_sense: Gaussian
    non_capture: Gaussian


Neighbour = tuple[Finding, Annotated[tuple[float, ...], Meta(min_length=6, max_length=6)]]
"""At its `classifiers.coordinates`."""


class Parameters(Struct, frozen=True):
    version: Literal[1] = msgspec.field(name="bedside_pacer")
    one_discharge: Classes
    more_discharges: Classes
    neighbours: Annotated[tuple[Neighbour, ...], Meta(min_length=1)]


def load(path: Path) -> Parameters:
    cure = "`bedside train pacer` makes a new one."
    try:
        return msgspec.json.decode(stored.read(path, cure), type=Parameters)
    except msgspec.DecodeError as error:
        raise BadInput(f"{path}: not version 1 of the pacer's parameters ({error}). {cure}") from error
