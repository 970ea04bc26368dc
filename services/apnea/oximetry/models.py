"""The two designs of model, and the one that a setting names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bus.errors import BadInput
from services.apnea.oximetry import context, zleepnet
from services.apnea.oximetry.readings import RATE_HZ, Window
from services.dsp.exact import Floats

VERSION = 1  # of what the inputs mean
STAMP = "bedside apnea model, version "
_CURE = "Set apnea.model to default, zleepnet, or a file that `bedside train apnea` made."


@dataclass(frozen=True)
class Design:
    """What a model is shown. Every model gives two probabilities: normal, then apnea."""

    name: str
    rate_hz: int
    width: int
    takes: tuple[int, ...]
    inputs: Callable[[Floats, Sequence[context.Habits]], Floats]
    """From windows, and the night that each continues."""

    @property
    def shipped(self) -> Path:
        return Path(__file__).with_name(f"{self.name}.onnx")


DEFAULT = Design("default", 1, context.PAST_S, (context.WIDTH,), context.rows)
ZLEEPNET = Design(
    "zleepnet", RATE_HZ, zleepnet.SIDE**2, (1, zleepnet.SIDE, zleepnet.SIDE), lambda x, _: zleepnet.images(x)
)
DESIGNS = {design.name: design for design in (DEFAULT, ZLEEPNET)}


def path_of(setting: str) -> Path:
    return DESIGNS[setting].shipped if setting in DESIGNS else Path(setting)


class Scorer:
    """Each bed's epochs, in order, through the model that `setting` names."""

    def __init__(self, setting: str, beds: int) -> None:
        from services.dsp.model import load  # onnxruntime is not loaded for a ward without SpO2

        path = path_of(setting)
        refusals = []
        for design in DESIGNS.values():
            try:
                self._model = load(path, design.takes, (2,), _CURE)
                break
            except BadInput as refusal:
                refusals.append(refusal)
        else:
            raise refusals[0]
        stamp = re.search(rf"{STAMP}(\d+)".encode(), path.read_bytes())
        if stamp and int(stamp[1]) != VERSION:
            raise BadInput(f"{path}: a model of version {int(stamp[1])}, and this reads {VERSION}. {_CURE}")
        trial = self._model(np.zeros((1, *design.takes), np.float32))
        if not (trial.min() >= 0 and abs(trial.sum() - 1) < 1e-3):
            raise BadInput(f"{path}: its two outputs are not probabilities that add up to 1. {_CURE}")
        self._inputs = design.inputs
        self._nights = [(Window(design.rate_hz, design.width), context.Habits()) for _ in range(beds)]

    def __call__(self, epochs: Sequence[Floats]) -> list[float | None]:
        """The probability of apnea in each bed's next epoch; None on dropout."""
        windows = [window.push(epoch) for (window, _), epoch in zip(self._nights, epochs, strict=True)]
        whole = [bed for bed, window in enumerate(windows) if window is not None]
        found: list[float | None] = [None] * len(windows)
        if whole:
            rows = self._inputs(
                np.array([windows[bed] for bed in whole]), [self._nights[bed][1] for bed in whole]
            )
            for bed, row in zip(whole, rows.astype(np.float32), strict=True):
                probability = round(
                    float(self._model(row[None])[0, 1]), 5
                )  # alone, to round alike in any ward
                found[bed] = probability if 0 <= probability <= 1 else None
        return found
