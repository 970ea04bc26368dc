"""The two designs of model, and the one that a setting names."""

import re
from collections.abc import Callable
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
    make_inputs: Callable[[], Callable[[Floats], Floats]]
    """For one night: a function from its next windows to the model's inputs."""

    @property
    def shipped(self) -> Path:
        return Path(__file__).with_name(f"{self.name}.onnx")


DEFAULT = Design("default", 1, context.PAST_S, (context.WIDTH,), context.Context)
ZLEEPNET = Design(
    "zleepnet", RATE_HZ, zleepnet.SIDE**2, (1, zleepnet.SIDE, zleepnet.SIDE), lambda: zleepnet.images
)
DESIGNS = {design.name: design for design in (DEFAULT, ZLEEPNET)}


def path_of(setting: str) -> Path:
    return DESIGNS[setting].shipped if setting in DESIGNS else Path(setting)


class Scorer:
    """One night's epochs, in order, through the model that `setting` names."""

    def __init__(self, setting: str) -> None:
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
        self._window, self._inputs = Window(design.rate_hz, design.width), design.make_inputs()

    def __call__(self, epoch: Floats) -> float | None:
        """The probability of apnea; None on dropout."""
        window = self._window.push(epoch)
        if window is None:
            return None
        probability = round(float(self._model(self._inputs(window[None]).astype(np.float32))[0, 1]), 5)
        return probability if 0 <= probability <= 1 else None
