"""Nights as a model sees them, through the service's own code, with what it should answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from bedside.evaluation.apnea import Night, Score
from services.apnea.oximetry.context import Habits
from services.apnea.oximetry.models import Design
from services.apnea.oximetry.readings import EPOCH, EPOCH_S, RATE_HZ, Epochs, Window
from services.dsp.exact import Flags, Floats

Rows = npt.NDArray[np.float32]

AHEAD_S = (3, 9, 15, 21, 27)  # into the next epoch
RESTART_EPOCHS = 60
CALM_NIGHTS, CALM_EPOCHS = 100, 40


@dataclass(frozen=True)
class Lessons:
    """A row for each epoch that is not dropout."""

    inputs: Rows
    labels: Rows
    """Of the epoch, the one before and the one after."""
    ahead: Rows
    """How SpO2 goes on from here. Like the neighbours' labels it is only ever an answer, never an input."""
    readable: Flags
    """Which epochs have a row."""

    def score(self, night: Night, probabilities: Floats) -> Score:
        spread = np.full(len(night.labels), np.nan)
        spread[self.readable] = probabilities
        return Score(night.name, night.labels, spread)

    def only(self, rows: Flags) -> "Lessons":
        readable = self.readable.copy()
        readable[self.readable] = rows
        return Lessons(self.inputs[rows], self.labels[rows], self.ahead[rows], readable)


def joined(parts: Sequence[Lessons]) -> Lessons:
    return Lessons(*(np.concatenate([getattr(p, name) for p in parts]) for name in Lessons.__annotations__))


def epochs_of(night: Night) -> Floats:
    epochs = Epochs(night.fs)
    epochs.hear(night.spo2)
    return np.array([epochs.take(number) for number in range(len(night.labels))])


def shown(design: Design, epochs: Floats, labels: Flags) -> Lessons:
    window = Window(design.rate_hz, design.width)
    windows = [window.push(epoch) for epoch in epochs]
    readable = np.array([one is not None for one in windows])
    kept = np.array([one for one in windows if one is not None])
    inputs = design.inputs(kept, [Habits()] * len(kept)) if len(kept) else np.empty((0, *design.takes))
    padded = np.pad(labels, 1)
    around = np.column_stack([labels, padded[:-2], padded[2:]])
    following = np.vstack([epochs[1:], np.full(EPOCH, np.nan)])
    change = np.nan_to_num(following[:, np.multiply(AHEAD_S, RATE_HZ)] - epochs[:, -1:])
    ahead = np.arcsinh(change) * 0.8  # about as the inputs are squeezed
    return Lessons(
        inputs.astype(np.float32),
        around[readable].astype(np.float32),
        ahead[readable].astype(np.float32),
        readable,
    )


def roughened(design: Design, night: Night, rng: np.random.Generator) -> Lessons:
    """The night again, by an oximeter that reads every 4 s and a monitor that restarts every half hour."""
    flat, step = epochs_of(night).ravel(), 4 * RATE_HZ
    parts = []
    for first in range(0, len(night.labels), RESTART_EPOCHS):
        labels = night.labels[first : first + RESTART_EPOCHS]
        ticks = first * EPOCH + np.arange(len(labels) * EPOCH)
        read_at = ticks - ticks % step + rng.integers(step)
        parts.append(shown(design, flat.take(read_at, mode="clip").reshape(-1, EPOCH), labels))
    return joined(parts)


def calm(design: Design, rng: np.random.Generator) -> Iterator[Lessons]:
    """Made stretches with no apnea, of kinds that sleepers seldom show: flicker, and a slow steady fall."""
    t = np.arange(CALM_EPOCHS * EPOCH_S)
    for _ in range(CALM_NIGHTS):
        slope = rng.choice([0, rng.uniform(0, 0.07)])  # percent a second; an apnea is several times steeper
        fall = np.clip((t - rng.uniform(0, t[-1] / 2)) * slope, 0, rng.uniform(5, 30))
        spo2 = rng.uniform(88, 100) - fall + rng.normal(0, rng.choice([0, rng.uniform(0, 0.8)]), len(t))
        epochs = np.repeat(np.minimum(np.rint(spo2), 100), RATE_HZ).reshape(-1, EPOCH)
        yield shown(design, epochs, np.zeros(CALM_EPOCHS, bool))
