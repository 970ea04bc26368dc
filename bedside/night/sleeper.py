"""One bed's night: its totals, and an outline of it that never grows."""

import numpy as np

from bedside.night.desaturations import Desaturations
from bus.messages import Alarm, Apnea, Spo2
from services.apnea.oximetry.alarm import LIKELY
from services.apnea.oximetry.readings import EPOCH_S, held
from services.dsp.exact import Floats, Indices

LOW_PERCENT = 90
DEPTHS = (3, 4)  # percent: both are in clinical use
COLUMNS = 2048


class Outline:
    """The lowest and highest value in each column of time. Columns widen as the run goes on."""

    def __init__(self, step_s: int) -> None:
        self.step_s = step_s
        self.low, self.high = np.full((2, COLUMNS), np.nan)

    def add(self, seconds: Indices, values: Floats) -> None:
        while seconds[-1] >= COLUMNS * self.step_s:
            self.step_s *= 2
            empty = np.full(COLUMNS // 2, np.nan)
            self.low = np.concatenate([np.fmin(self.low[::2], self.low[1::2]), empty])
            self.high = np.concatenate([np.fmax(self.high[::2], self.high[1::2]), empty])
        np.fmin.at(self.low, seconds // self.step_s, values)
        np.fmax.at(self.high, seconds // self.step_s, values)


class Sleeper:
    def __init__(self, fs: float) -> None:
        self._fs = fs
        self.watched_s = self.read_s = self.low_s = 0
        self.total = 0.0
        """Of the readings, one a second."""
        self.epochs = self.events = self.alarms = 0
        self.desaturations = {depth: Desaturations(depth) for depth in DEPTHS}
        self.spo2, self.probability, self.raised = Outline(1), Outline(EPOCH_S), Outline(1)

    def add(self, message: Spo2 | Apnea | Alarm) -> None:
        match message:
            case Spo2():
                self._read(*held(message, self._fs, 1))
            case Apnea(probability=probability) if probability is not None:
                self.epochs += 1
                self.events += probability >= LIKELY
                self.probability.add(np.array([round(message.t) - EPOCH_S]), np.array([probability]))
            case Alarm(condition="apnea", state="raised"):
                self.alarms += 1
                self.raised.add(np.array([int(message.t_emit)]), np.ones(1))

    def _read(self, first_s: int, readings: Floats) -> None:
        self.watched_s = max(self.watched_s, first_s + len(readings))
        good = np.flatnonzero(~np.isnan(readings))
        if not len(good):
            return
        seconds, readings = first_s + good, readings[good]
        self.read_s += len(good)
        self.low_s += int(np.sum(readings < LOW_PERCENT))
        self.total += float(readings.sum())
        self.spo2.add(seconds, readings)
        for second, reading in zip(seconds.tolist(), readings.tolist(), strict=True):
            for counter in self.desaturations.values():
                counter.add(second, reading)
