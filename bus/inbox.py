"""One bed's input on its way to one core: checked, put in order, and with no break in the samples."""

from collections import deque
from operator import attrgetter

import numpy as np
from msgspec.structs import replace

from bus.messages import Bed, Message, Samples, samples
from bus.signals import Role

_MAX_WAITING = 100_000  # messages: far more than the wait for a late service can pile up
_FILL_SAMPLES = 2**16
_SLACK_S = 1e-6  # a sample's time and the step that holds it are rounded apart
_T_EMIT = attrgetter("t_emit")


class Inbox:
    def __init__(self, bed: Bed, owed_from_s: float) -> None:
        """Samples may begin sooner than `owed_from_s`. If they begin later, those between were lost."""
        self._bed, self._owed_from_s = bed.name, owed_from_s
        self._signals = {signal.role: signal for signal in bed.signals}
        self._waiting: deque[Message] = deque(maxlen=_MAX_WAITING)
        self._next_index: dict[Role, int] = {}

    def put(self, message: Message) -> bool:
        """False for samples that do not fit the bed."""
        if isinstance(message, Samples):
            signal = self._signals.get(message.role)
            if signal is None or len(message.data) != len(signal.channels):
                return False
            last = message.index + message.data.shape[1] - 1
            if abs(last / signal.fs - message.t_emit) > _SLACK_S:
                return False
        self._waiting.append(message)
        return True

    def take(self, until: float) -> list[Message]:
        """All that is due by `until`, in order of `t_emit`."""
        if not self._waiting:
            return []
        due: list[Message] = []
        for _ in range(len(self._waiting)):
            message = self._waiting.popleft()
            (due if message.t_emit <= until + _SLACK_S else self._waiting).append(message)
        if len(due) == 1 and isinstance(due[0], Samples):  # as on most steps of a live run
            return [*self._joined(due[0])]
        due.sort(key=_T_EMIT)
        taken: list[Message] = []
        runs: dict[Role, list[Samples]] = {}
        for message in due:
            if isinstance(message, Samples):
                runs.setdefault(message.role, []).extend(self._joined(message))
            else:
                taken.append(message)
        for blocks in runs.values():
            taken += _merged(blocks)
        taken.sort(key=_T_EMIT)
        return taken

    def _joined(self, block: Samples) -> list[Samples]:
        """`block`, after NaN for what was lost before it, and less what it repeats."""
        name, signal = self._bed, self._signals[block.role]
        if (expected := self._next_index.get(block.role)) is None:
            expected = min(block.index, signal.count_before(self._owed_from_s))
        stop = block.index + block.data.shape[1]
        if stop <= expected:
            return []
        self._next_index[block.role] = stop
        if block.index == expected:
            return [block]
        if block.index < expected:
            return [samples(name, signal, expected, block.data[:, expected - block.index :])]
        gap = np.broadcast_to(np.float32("nan"), (len(block.data), block.index - expected))
        fills = range(0, gap.shape[1], _FILL_SAMPLES)
        return [
            *(samples(name, signal, expected + at, gap[:, at : at + _FILL_SAMPLES]) for at in fills),
            block,
        ]


def _merged(blocks: list[Samples]) -> list[Samples]:
    """Much of a core's cost is for each block, so a service that falls behind gets cheaper and catches up."""
    if len(blocks) < 2 or sum(block.data.shape[1] for block in blocks) > _FILL_SAMPLES:
        return blocks
    return [replace(blocks[0], t_emit=blocks[-1].t_emit, data=np.hstack([block.data for block in blocks]))]
