"""The input of the default model: the last five minutes of SpO2 at 1 Hz, and the night so far.

A row is two traces of the last `TRACE_S` seconds, for the network's convolutions, and then the measures.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from services.apnea.oximetry.readings import EPOCH_S
from services.dsp.exact import Floats

PAST_S = 300  # several cycles of apnea and recovery
TRACE_S = 128
SPANS_S = (15, 30, 45, 60, 120, PAST_S)
SWING_SPANS_S = (20, 30, 40, 50)
MEMORIES = (6, 30, 240)  # in epochs: 3 minutes, a quarter of an hour, 2 hours
MEASURES = 166
WIDTH = 2 * TRACE_S + MEASURES


class Habits:
    """One night so far: how often and how far SpO2 has swung, and its level, over each of `MEMORIES`."""

    def __init__(self) -> None:
        self._count = 0
        self._means: Floats | float = 0.0

    def after(self, epoch: Floats) -> Floats:
        self._count += 1
        spans = np.minimum(self._count, MEMORIES)[:, None]
        self._means = means = self._means + (epoch - self._means) / spans
        return np.concatenate([np.sqrt(means[:, :-1]).ravel(), means[:, -1] - epoch[-1], np.log(spans[-1])])


def rows(windows: Floats, nights: Sequence[Habits]) -> Floats:
    """Each window is the next of its night."""
    # For each of the last 90 s: how far it lies under the highest, and over the lowest, of its last 30.
    before = sliding_window_view(windows[:, -90 - EPOCH_S + 1 :], EPOCH_S, axis=1)
    falls, rises = before.max(axis=2) - windows[:, -90:], windows[:, -90:] - before.min(axis=2)
    swings = [_tens(falls).max(axis=2), _tens(rises).max(axis=2), falls[:, -1], rises[:, -1]]
    percent = np.column_stack([*_traces(windows), *_shape(windows), *_spreads(windows), *swings])
    epochs = _epochs(windows, falls[:, -EPOCH_S:].max(axis=1), rises[:, -EPOCH_S:].max(axis=1))
    habits = np.array([night.after(epoch) for night, epoch in zip(nights, epochs, strict=True)])
    # A fall of 3 against one of 2 says more than 23 against 22.
    return np.column_stack([np.sign(percent) * np.log1p(np.abs(percent)), habits])


def _epochs(windows: Floats, fall: Floats, rise: Floats) -> Floats:
    travel = np.abs(np.diff(windows[:, -EPOCH_S - 1 :])).sum(axis=1)
    level = windows[:, -EPOCH_S:].mean(axis=1) / 4
    return np.column_stack(
        [fall >= 2, fall >= 3, fall >= 4, rise >= 2, rise >= 3, np.log1p(fall), np.log1p(travel), level]
    )


def _tens(seconds: Floats) -> Floats:
    return seconds.reshape(len(seconds), -1, 10)


def _traces(windows: Floats) -> list[Floats]:
    level = windows[:, -60:].mean(axis=1, keepdims=True)
    return [windows[:, -TRACE_S:] - level, 2 * np.diff(windows[:, -TRACE_S - 1 :])]


def _shape(windows: Floats) -> list[Floats]:
    """The last two minutes against the top of the last one, their slopes, and where the extremes lie."""
    ago = windows[:, ::-1]
    minute = ago[:, :60]
    top = minute.max(axis=1, keepdims=True)
    return [
        top - minute[:, ::2],
        top - ago[:, 60:120].reshape(len(ago), -1, 5).mean(axis=2),
        ago[:, :45:3] - ago[:, 6:51:3],
        ago[:, :45:3] - ago[:, 15:60:3],
        100 - top,
        100 - ago[:, :EPOCH_S].min(axis=1),
        100 - ago.mean(axis=1),
        minute.argmin(axis=1).astype(float),
        minute.argmax(axis=1).astype(float),
    ]


def _spreads(windows: Floats) -> list[Floats]:
    now, nadir = windows[:, -1], windows[:, -EPOCH_S:].min(axis=1)
    found = []
    for span_s in SPANS_S:
        part = windows[:, -span_s:]
        top, mean = part.max(axis=1), part.mean(axis=1)
        travel = np.abs(np.diff(part)).sum(axis=1) * EPOCH_S / span_s
        found += [top - part.min(axis=1), 2 * part.std(axis=1), travel, top - now, mean - now, mean - nadir]
    for span_s in SWING_SPANS_S:
        part = windows[:, -span_s:]
        found.append((np.maximum.accumulate(part, axis=1) - part).max(axis=1))
        found.append((part - np.minimum.accumulate(part, axis=1)).max(axis=1))
    return found
