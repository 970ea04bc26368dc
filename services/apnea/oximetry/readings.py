"""An oximeter's samples, at any rate, as unbroken windows of whole percent that end every 30 s."""

import numpy as np
from msgspec.structs import replace

from bus.messages import Samples
from services.dsp.exact import Floats

EPOCH_S = 30  # the unit in which sleep is scored
RATE_HZ = 16  # ZleepNet's
EPOCH = EPOCH_S * RATE_HZ
PLAUSIBLE = (50.0, 100.0)  # percent: outside these an oximeter is giving its code for "no reading"
BACKLASH = 0.75  # percent: a fractional reading moves the whole one only from this far away


def held(block: Samples, fs: float, rate_hz: int) -> tuple[int, Floats]:
    """The number of the first tick at `rate_hz` that `block` covers, and the reading in force at each.

    It is that of the first channel that has one, and NaN on dropout.
    """
    good = (block.data >= PLAUSIBLE[0]) & (block.data <= PLAUSIBLE[1])
    columns = np.arange(block.data.shape[1])
    values = np.where(good, block.data, np.nan)[good.argmax(axis=0), columns].astype(float)
    edges = np.ceil((block.index + np.arange(len(columns) + 1)) * (rate_hz / fs) - 1e-6).astype(np.int64)
    return int(edges[0]), np.repeat(values, np.diff(edges))


class Epochs:
    """Readings at 16 Hz, kept by epoch until they are taken. Epoch 0 ends at 30 s."""

    def __init__(self, fs: float) -> None:
        self._fs = fs
        self._unread: list[Samples] = []
        self._open: dict[int, Floats] = {}
        self._next = 0

    def hear(self, block: Samples) -> None:
        """Each must follow on from the last."""
        self._unread.append(block)

    def _file(self, block: Samples) -> None:
        first, values = held(block, self._fs, RATE_HZ)
        for number in range(max(first // EPOCH, self._next), -(-(first + len(values)) // EPOCH)):
            epoch = self._open.setdefault(number, np.full(EPOCH, np.nan))
            offset = number * EPOCH - first
            part = values[max(offset, 0) : offset + EPOCH]
            epoch[max(-offset, 0) :][: len(part)] = part

    def take(self, number: int) -> Floats:
        if unread := self._unread:
            self._file(replace(unread[0], data=np.hstack([block.data for block in unread])))
            unread.clear()
        self._next = number + 1
        epoch = self._open.get(number, np.full(EPOCH, np.nan))
        self._open = {later: kept for later, kept in self._open.items() if later > number}
        return epoch


class Window:
    """The last `width` readings at `rate_hz`.

    A short gap holds the reading before it. An epoch that is half missing is dropout, and the past is
    forgotten with it, so that a probe that comes back at a lower level shows no fall.
    """

    def __init__(self, rate_hz: int, width: int) -> None:
        self._stride, self._width = RATE_HZ // rate_hz, width
        self._past: Floats | None = None

    def push(self, epoch: Floats) -> Floats | None:
        """The window that ends with `epoch`; None on dropout."""
        new = epoch[:: self._stride]
        good = ~np.isnan(new)
        if 2 * np.count_nonzero(good) <= len(new):
            self._past = None
            return None
        past = np.full(self._width, np.rint(new[good][0])) if self._past is None else self._past
        whole = new if np.array_equal(new, np.rint(new)) else _whole(new, past[-1])
        self._past = np.concatenate([past, whole])[-self._width :]
        return self._past


def _whole(readings: Floats, level: float) -> Floats:
    """In whole percent, as the models learned it, without the flicker that plain rounding would add."""
    levels = []
    for reading in readings.tolist():
        if abs(reading - level) >= BACKLASH:  # never for NaN
            level = round(reading)
        levels.append(level)
    return np.array(levels, float)
