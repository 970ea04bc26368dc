"""When to say whether the ECG can be read."""

import math

from bus.messages import EcgStatus
from bus.signals import Signal
from services.dsp.exact import Flags


class StatusReporter:
    """Reports at the first sample, at each change, and at each whole second."""

    def __init__(self, bed: str, signal: Signal) -> None:
        self._bed, self._signal = bed, signal
        self._off: bool | None = None

    def push(self, index: int, off: Flags) -> list[EcgStatus]:
        fs, all_off = self._signal.fs, off.all(axis=0)
        end = index + len(all_off)
        seconds = map(self._signal.count_before, range(math.floor((index - 1) / fs), math.ceil(end / fs)))
        due = {at for at in seconds if index <= at < end}
        due.update(((all_off[1:] != all_off[:-1]).nonzero()[0] + index + 1).tolist())
        if all_off[0] != self._off:
            due.add(index)
        self._off = bool(all_off[-1])
        return [
            EcgStatus(
                bed=self._bed, t=at / fs, t_emit=at / fs, state="lead_off" if all_off[at - index] else "ok"
            )
            for at in sorted(due)
        ]
