"""The kinds of signal that a bed can have, and the limits on them."""

import math
from enum import StrEnum
from typing import Annotated

import numpy as np
import numpy.typing as npt
from msgspec import Meta, Struct

Block = npt.NDArray[np.float32]
"""Samples shaped (channels, time), in the role's unit. NaN is a missing sample."""

MAX_CHANNELS = 256  # of one role: a high-density EEG cap
MAX_RATE_HZ = 20_000.0


class Role(StrEnum):
    """What a channel is to the monitor."""

    ECG = "ecg"  # mV
    PLETH = "pleth"  # any unit
    ABP = "abp"  # arterial pressure, mmHg
    RESP = "resp"  # a breathing waveform, any unit
    SPO2 = "spo2"  # percent
    PULSE = "pulse"  # an oximeter's own pulse rate, beats a minute
    EEG = "eeg"  # µV


class Channel(Struct, frozen=True):
    name: str
    rails: tuple[float, float] | None = None
    """The lowest and highest value that the recorder could store, where it is known."""


class Signal(Struct, frozen=True):
    """All the channels of one role, at one rate. Sample `i` is taken at `i / fs` on the run clock."""

    role: Role
    fs: Annotated[float, Meta(gt=0, le=MAX_RATE_HZ)]
    channels: Annotated[tuple[Channel, ...], Meta(min_length=1, max_length=MAX_CHANNELS)]

    def count_through(self, t: float) -> int:
        """How many samples are taken at or before `t`."""
        return max(math.floor(t * self.fs + 1e-6) + 1, 0)

    def count_before(self, t: float) -> int:
        """How many samples a recording of `t` seconds holds."""
        return max(math.ceil(t * self.fs - 1e-6), 0)
