"""Sends each sample once its time has come. Positions follow from the run clock, so nothing can drift."""

import math
from collections.abc import Iterator, Sequence

from bus.messages import Message, Progress, samples
from simulator.playback import Playback

_MAX_VALUES = 2**18  # in one message: 1 MiB
_MAX_STEP_S = 60.0  # of signal in one tick, which bounds memory however far behind it is
_CATCH_UP_S = 10.0  # after a restart it sends at most this much of what it missed


class Replayer:
    name = "replayer"
    reads = (Progress,)

    def __init__(self, playbacks: Sequence[Playback], *, start_s: float = 0.0, block_s: float = 0.0) -> None:
        """It waits until it has `block_s` of signal to send."""
        self._playbacks = playbacks
        self._block_s = block_s
        self._through = start_s - _CATCH_UP_S if start_s > _CATCH_UP_S else -math.inf

    def receive(self, message: Message, now: float) -> list[Message]:
        if isinstance(message, Progress) and message.service == self.name:  # how far it got before a restart
            self._through = max(self._through, message.t_emit)
        return []

    def tick(self, now: float) -> list[Message]:
        after, since = self._through, max(self._through, 0.0)
        if now <= since + self._block_s:
            return []
        self._through = through = min(now, since + _MAX_STEP_S)
        said = [message for playback in self._playbacks for message in _due(playback, after, through)]
        return [*said, Progress(service=self.name, t=since, t_emit=through)]


def _due(playback: Playback, after: float, through: float) -> Iterator[Message]:
    bed = playback.bed
    yield from playback.events(after, min(through, bed.duration_s or math.inf))
    for signal in bed.signals:
        start, stop = signal.count_through(after) if after >= 0 else 0, signal.count_through(through)
        if bed.duration_s is not None:
            stop = min(stop, signal.count_before(bed.duration_s))
        most = _MAX_VALUES // len(signal.channels)
        for index in range(start, stop, most):
            yield samples(bed.name, signal, index, playback.read(signal, index, min(index + most, stop)))
