"""The rate of breathing and the time without a breath, from the first respiration channel."""

from collections.abc import Sequence

from bus.messages import Breathing, Message, Resp
from bus.service import Core, Setup
from bus.signals import Role, Signal
from services.apnea.breathing.bands import Bands, thinned_rate
from services.apnea.breathing.breaths import Breaths


class BreathingCore:
    def __init__(self, bed: str, signal: Signal) -> None:
        self._bed, self._signal = bed, signal
        self._bands: Bands | None = None
        self._breaths = Breaths(thinned_rate(signal))

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        for message in inputs:
            if isinstance(message, Resp):
                self._bands = self._bands or Bands(self._signal, message.index)
                self._bands.push(message.data[0])
        said: list[Message] = []
        for t, second in self._bands.seconds(until) if self._bands else ():
            if second:
                self._breaths.push(second)
            else:
                self._breaths.interrupt()
            rate = self._breaths.rate if second else None
            said.append(Breathing(bed=self._bed, t=t, t_emit=t, rate=rate, quiet_s=self._breaths.quiet_s))
        return said

    def flush(self, end: float) -> list[Message]:
        return []


def make_core(setup: Setup) -> Core | None:
    signal = setup.bed.signal(Role.RESP)
    return BreathingCore(setup.bed.name, signal) if signal else None
