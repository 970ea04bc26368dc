"""A call for the nurse: imagery of the first class, kept up."""

from collections import deque

from bus.messages import Claim
from services.bci.windows import HOP_S, RUNNING_S

_RAISE = 0.75  # the mean output over a call
_FLOOR = 0.4  # a lower output breaks it, so that a short, strong effort is not enough
_CLEAR = 0.5  # the mean at which it ends
_REPEAT_S = 1.0  # well within a claim's validity


class Call:
    def __init__(self, bed: str, call_s: float) -> None:
        self._bed = bed
        self._detail = f"imagery for {call_s:g} s"
        self._outputs: deque[tuple[float, float]] = deque(maxlen=round(call_s / HOP_S))
        self._since: float | None = None
        self._said_at = 0.0

    def hear(self, t: float, t_emit: float, probability: float | None) -> list[Claim]:
        """Each running output in turn; None where there is none to trust."""
        if probability is None:
            self._outputs.clear()
        else:
            self._outputs.append((t, probability))
        full = len(self._outputs) == self._outputs.maxlen
        mean = sum(p for _, p in self._outputs) / len(self._outputs) if full else 0.0
        if self._since is None:
            if mean < _RAISE or any(p < _FLOOR for _, p in self._outputs):
                return []
            self._since = self._outputs[0][0] - RUNNING_S / 2
        elif mean < _CLEAR:
            self._since = None
        elif t_emit - self._said_at < _REPEAT_S:
            return []
        self._said_at = t_emit
        holds, t = (False, t) if self._since is None else (True, self._since)
        return [
            Claim(bed=self._bed, t=t, t_emit=t_emit, condition="bci_call", holds=holds, detail=self._detail)
        ]
