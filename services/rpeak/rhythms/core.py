"""One bed's ECG and beats in; ventricular and atrial fibrillation out."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from bus.messages import Beat, Ecg, EcgStatus, Message
from bus.service import Setup
from bus.signals import Role, Signal
from services.dsp.exact import Floats
from services.rpeak.leads import Conditioner, Tap
from services.rpeak.rhythms import strips
from services.rpeak.rhythms.atrial import CONDUCTED, Atria
from services.rpeak.rhythms.finding import Finding
from services.rpeak.rhythms.p_waves import PWaves
from services.rpeak.rhythms.ventricular import Ventricles, evidence

LATE_S = 2.0  # the P wave of a beat that is reported later than this may be forgotten


class RhythmCore:
    """Works only when a strip is complete, and then hears what the stages before it have said up to then."""

    def __init__(self, setup: Setup, signal: Signal, shared: Conditioner | None) -> None:
        leads = len(signal.channels)
        self._fs = signal.fs
        self._tap = Tap(signal, shared)
        self._cutter = strips.StripCutter(leads)
        self._network = strips.network()
        self._p_waves = PWaves(leads)
        self._lag_s = self._tap.needs(0) / signal.fs  # a P wave ends early enough for our own filter
        self._ventricles, self._atria = Ventricles(), Atria()
        self._vfib, self._afib = Finding(setup.bed.name, "vfib"), Finding(setup.bed.name, "afib")
        self._origin: int | None = None
        self._beats: deque[Beat] = deque()
        self._received = 0
        self._readable = True

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        for message in inputs:
            if isinstance(message, Ecg) and message.data.size:
                if self._origin is None:
                    self._origin = message.index
                self._tap.hear(message.data)
                self._received += message.data.shape[1]
            elif isinstance(message, EcgStatus):
                self._readable = message.state == "ok"
            elif isinstance(message, Beat) and self._readable:
                self._beats.append(message)
        if self._origin is None or self._received <= self._needs(self._cutter.made):
            return []
        return self._judge(self._tap.take()[0], self._origin)

    def flush(self, end: float) -> list[Message]:
        return []

    def _needs(self, strip: int) -> int:
        return self._tap.needs(self._cutter.needs(strip))

    def _judge(self, samples: Floats, origin: int) -> list[Message]:
        first = self._cutter.made
        looks = strips.looks(self._cutter.push(samples), self._network)
        times = [(origin + self._needs(strip)) / self._fs for strip in range(first, self._cutter.made)]
        heard = self._heard_before(times[-1], origin / self._fs)
        said: list[Message] = []
        for now, found in zip(times, evidence(looks).tolist(), strict=True):
            while heard and heard[0][0].t_emit < now:
                self._atria.hear(*heard.popleft())
            ventricles = self._ventricles.judge(found)
            if ventricles == "present":
                self._atria.forget()
            said += self._vfib.update(ventricles, now) + self._afib.update(self._atria.state(now), now)
        return said

    def _heard_before(self, now: float, origin_s: float) -> deque[tuple[Beat, float | None]]:
        """Takes the waiting beats, each with the likeness of its P wave if that can be measured."""
        beats = []
        while self._beats and self._beats[0].t_emit < now:
            beats.append(self._beats.popleft())
        measured = [
            beat
            for beat in beats
            if beat.label in CONDUCTED and beat.t > origin_s and self._lag_s <= beat.t_emit - beat.t <= LATE_S
        ]
        likeness = {}
        if measured:
            peaks_s = np.array([beat.t - origin_s for beat in measured])
            likeness = dict(
                zip(measured, self._p_waves.push(self._cutter.slow, peaks_s).tolist(), strict=True)
            )
        return deque((beat, likeness.get(beat)) for beat in beats)


def make_core(setup: Setup, shared: Conditioner | None = None) -> RhythmCore | None:
    signal = setup.bed.signal(Role.ECG)
    return RhythmCore(setup, signal, shared) if signal else None
