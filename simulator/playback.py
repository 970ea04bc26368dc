"""A source laid on the run clock: from a start, for a duration, once or round and round."""

import math

import msgspec
import numpy as np

from bus.messages import Bed, Message
from bus.signals import Block, Signal
from simulator.source import Source

_HAIR_S = 1e-9  # a turn holds an event at its very start, and none at its very end


class Playback:
    def __init__(
        self,
        source: Source,
        name: str,
        *,
        start_s: float = 0.0,
        duration_s: float | None = None,
        loop: bool = False,
    ) -> None:
        self.source = source
        self._start_s = start_s
        self._turn_s = source.duration_s - start_s
        self._loop = loop and math.isfinite(self._turn_s)
        length_s = min(math.inf if self._loop else self._turn_s, duration_s or math.inf)
        self.bed = Bed(name, source.signals, length_s if math.isfinite(length_s) else None)

    def read(self, signal: Signal, start: int, stop: int) -> Block:
        first = round(self._start_s * signal.fs)
        if not self._loop:
            return self.source.read(signal.role, first + start, first + stop)
        # Each turn starts where the clock says, so signals of different rates never drift apart.
        final = signal.count_before(self.source.duration_s) - 1
        turn = max(math.floor(start / signal.fs / self._turn_s) - 1, 0)
        parts = []
        while start < stop:
            begins, ends = (signal.count_before(n * self._turn_s) for n in (turn, turn + 1))
            if start < ends:
                # A turn that rounds to one sample more than the file has repeats the last.
                wanted = np.minimum(first - begins + np.arange(start, min(stop, ends)), final)
                held = self.source.read(signal.role, int(wanted[0]), int(wanted[-1]) + 1)
                parts.append(held[:, wanted - wanted[0]])
                start += len(wanted)
            turn += 1
        return np.concatenate(parts, axis=1)

    def events(self, after: float, through: float) -> list[Message]:
        if not self._loop:
            return self._events(after, through, self._start_s, math.inf)
        first, last = (math.floor(max(t, 0.0) / self._turn_s) for t in (after, through))
        end_s = self.source.duration_s - _HAIR_S
        return [
            event
            for turn in range(max(first - 1, 0), last + 2)
            for event in self._events(after, through, self._start_s - turn * self._turn_s, end_s)
        ]

    def _events(self, after: float, through: float, shift: float, end_s: float) -> list[Message]:
        """Those from the start to `end_s`, where the source's clock is `shift` ahead of the run's."""
        after, through = max(after + shift, self._start_s - _HAIR_S), min(through + shift, end_s)
        return [
            msgspec.structs.replace(event, bed=self.bed.name, t=event.t - shift, t_emit=event.t_emit - shift)
            for event in (self.source.events(after, through) if after < through else ())
        ]
