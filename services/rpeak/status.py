"""When to say whether the ECG can be read, and what."""

import math
from typing import Literal

import numpy as np

from bus.messages import EcgStatus
from bus.signals import Signal
from services.dsp.exact import Flags
from services.rpeak.quality import TRUSTED, QualityMeter

RECOVERED = 0.6  # the quality that ends a noisy spell: above `TRUSTED`, so that the state does not chatter


class StatusReporter:
    """Reports at the first sample, at each whole second, and as the last lead goes or the first returns."""

    def __init__(self, bed: str, signal: Signal, meter: QualityMeter) -> None:
        self._bed, self._signal, self._meter = bed, signal, meter
        self._state: Literal["ok", "noisy", "lead_off"] | None = None

    def push(self, off: Flags, index: int, origin: int) -> list[EcgStatus]:
        """`off` is for the block that starts at sample `index`, in an input that began at `origin`."""
        fs, all_off = self._signal.fs, np.logical_and.reduce(off)
        end = index + len(all_off)
        seconds = map(self._signal.count_before, range(math.floor((index - 1) / fs), math.ceil(end / fs)))
        due = {at for at in seconds if index <= at < end}
        if all_off.any():
            due.update(((all_off[1:] != all_off[:-1]).nonzero()[0] + index + 1).tolist())
        if self._state is None or all_off[0] != (self._state == "lead_off"):
            due.add(index)
        if not due:
            return []
        said, ordered = [], sorted(due)
        for at, rating in zip(ordered, self._meter.rate([at - origin for at in ordered]), strict=True):
            noisy = rating.best < (RECOVERED if self._state == "noisy" else TRUSTED)
            self._state = "lead_off" if all_off[at - index] else "noisy" if noisy else "ok"
            t = at / fs
            said.append(EcgStatus(bed=self._bed, t=t, t_emit=t, state=self._state, quality=rating.quality))
        return said
