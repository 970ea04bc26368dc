"""A person's decoder, and its file: JSON that starts with its version."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
import numpy as np
from msgspec import Meta, Struct

from bus.errors import BadInput
from bus.text import printable
from services.bci import channels
from services.bci.features import PAPER, RECENTRED, Features, LogVariance, Recentred
from services.bci.windows import Recipe
from services.dsp import stored

VERSION = 1
STARTS = b'{"bedside_bci":'
CUE = "cue"  # the text of a cue that does not tell its class
MAX_CHANNELS = 128  # the tangent space grows with their square
DEMO = Path(__file__).with_name("demo.json")

Method = Literal["recentred", "concat", "proto", "hist"]
Name = Annotated[str, Meta(min_length=1, max_length=200)]
Number = Annotated[float, Meta(ge=-1e12, le=1e12)]


class Linear(Struct, frozen=True, forbid_unknown_fields=True):
    """Features times `weights`, plus `bias`, are the log-odds of the first class."""

    weights: tuple[Number, ...]
    bias: Number


class _Versioned(Struct, frozen=True, kw_only=True):
    version: int = msgspec.field(name="bedside_bci")


class Decoder(_Versioned, frozen=True, kw_only=True, forbid_unknown_fields=True):
    method: Method
    classes: tuple[Name, Name]
    channels: Annotated[tuple[Name, ...], Meta(min_length=2, max_length=MAX_CHANNELS)]
    filters: tuple[tuple[Number, ...], ...]
    """The spatial filters of the paper's methods, one a row."""
    cued: Linear
    running: Linear

    def __post_init__(self) -> None:
        size = len(self.channels)
        if len({*self.classes, CUE}) < 3 or len(set(map(channels.key, self.channels))) < size:
            raise ValueError(f"a class or a channel is named twice, or a class is named {CUE}")
        if any(printable(name) != name for name in (*self.classes, *self.channels)):
            raise ValueError("a name holds a control character")
        if (self.method == "recentred") == bool(self.filters) or any(len(f) != size for f in self.filters):
            raise ValueError(f"its filters do not suit {self.method} on {size} channels")
        width = len(self.filters) or len(self.recipe.bands_hz) * size * (size + 1) // 2
        for name, linear, spans in (
            ("cued", self.cued, len(self.recipe.spans_s)),
            ("running", self.running, 1),
        ):
            if len(linear.weights) != spans * width:
                raise ValueError(f"`{name}` has {len(linear.weights)} weights and needs {spans * width}")

    @property
    def recipe(self) -> Recipe:
        return PAPER if self.filters else RECENTRED

    def features(self) -> Features:
        """For one new recording."""
        return LogVariance(np.array(self.filters)) if self.filters else Recentred()

    def to_json(self) -> bytes:
        return msgspec.json.encode(self) + b"\n"


def load(model: str) -> Decoder:
    """What the setting `bci.model` names."""
    path = DEMO if model == "demo" else Path(model)
    cure = "Set bci.model to a decoder that `bedside train bci` made, or to `demo`."
    try:
        return _parse(stored.read(path, cure))
    except ValueError as error:
        raise BadInput(printable(f"{model}: {error}. {cure}")) from None


def _parse(content: bytes) -> Decoder:
    try:
        if (version := msgspec.json.decode(content, type=_Versioned).version) == VERSION:
            return msgspec.json.decode(content, type=Decoder)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise ValueError(f"it is damaged, or no decoder ({error})") from None
    raise ValueError(f"it is of version {version}, and this Bedside reads version {VERSION}")
