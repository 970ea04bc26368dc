"""When to say whether the ECG can be read, and what."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from bus.messages import EcgStatus
from services.dsp.exact import Flags
from services.dsp.stack import Stack
from services.rpeak.quality import TRUSTED, QualityMeter

RECOVERED = 0.6  # the quality that ends a noisy spell: above `TRUSTED`, so that the state does not chatter


class StatusReporter:
    """Reports at the first sample, at each whole second, and as the last lead goes or the first returns."""

    def __init__(self, beds: Sequence[str], stack: Stack, meter: QualityMeter) -> None:
        self._beds, self._stack, self._meter = beds, stack, meter
        self._noisy = [False] * len(beds)
        self._was_off: Flags | None = None

    def push(self, off: Flags) -> list[EcgStatus]:
        """`off` is for the newest block of the stack."""
        stack, signal = self._stack, self._stack.signal
        all_off = np.logical_and.reduce(off.reshape(*stack.shape, -1))
        end = stack.origin + stack.count
        index = end - all_off.shape[1]
        seconds = range(math.floor((index - 1) / signal.fs), math.ceil(end / signal.fs))
        due = all_off != np.hstack(
            (~all_off[:, :1] if self._was_off is None else self._was_off, all_off[:, :-1])
        )
        due[:, [at - index for at in map(signal.count_before, seconds) if index <= at < end]] = True
        self._was_off = all_off[:, -1:]
        beds, places = due.nonzero()
        if not beds.size:
            return []
        said = []
        ratings = self._meter.rate(beds, places + (index - stack.origin))
        for bed, at, gone, rating in zip(
            beds.tolist(), (places + index).tolist(), all_off[due].tolist(), ratings, strict=True
        ):
            self._noisy[bed] = not gone and rating.best < (RECOVERED if self._noisy[bed] else TRUSTED)
            state: Literal["ok", "noisy", "lead_off"] = (
                "lead_off" if gone else "noisy" if self._noisy[bed] else "ok"
            )
            t = at / signal.fs
            said.append(EcgStatus(bed=self._beds[bed], t=t, t_emit=t, state=state, quality=rating.quality))
        return said
