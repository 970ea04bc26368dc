"""The ECG and beats in; ventricular and atrial fibrillation out."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from bus.messages import Beat, EcgStatus, Message
from bus.service import Setup
from bus.signals import Role
from services.rpeak.feed import Feed, Tap
from services.rpeak.rhythms import strips
from services.rpeak.rhythms.atrial import CONDUCTED, Atria
from services.rpeak.rhythms.finding import Finding
from services.rpeak.rhythms.p_waves import PWaves
from services.rpeak.rhythms.ventricular import Ventricles, evidence

LATE_S = 2.0  # the P wave of a beat that is reported later than this may be forgotten


class _Heart:
    def __init__(self, bed: str) -> None:
        self.beats: deque[Beat] = deque()
        self.readable = True
        self._ventricles, self._atria = Ventricles(), Atria()
        self._vfib, self._afib = Finding(bed, "vfib"), Finding(bed, "afib")

    def judge(self, now: float, strip_evidence: float, p_likeness: dict[Beat, float]) -> list[Message]:
        while self.beats and self.beats[0].t_emit < now:
            self._atria.hear(beat := self.beats.popleft(), p_likeness.get(beat))
        ventricles = self._ventricles.judge(strip_evidence)
        if ventricles == "present":
            self._atria.forget()
        return [*self._vfib.update(ventricles, now), *self._afib.update(self._atria.state(now), now)]


class RhythmCore:
    """Works only when a strip is complete, and then hears what the stages before it have said up to then."""

    def __init__(self, setup: Setup, shared: Feed | None) -> None:
        self._tap = Tap(setup, shared)
        self._stack, self._fs = self._tap.stack, self._tap.stack.signal.fs
        self._cutter = strips.StripCutter(*self._stack.shape)
        self._network = strips.network()
        self._p_waves = PWaves(*self._stack.shape)
        self._lag_s = self._tap.needs(0) / self._fs  # a P wave ends early enough for our own filter
        self._hearts = [_Heart(bed.name) for bed in setup.beds]

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        self._tap.hear(inputs)
        for message in inputs:
            if isinstance(message, EcgStatus):
                self._hearts[self._stack.numbers[message.bed]].readable = message.state == "ok"
            elif (
                isinstance(message, Beat)
                and (heart := self._hearts[self._stack.numbers[message.bed]]).readable
            ):
                heart.beats.append(message)
        return self._judge() if self._stack.count > self._needs(self._cutter.made) else []

    def flush(self, end: float) -> list[Message]:
        return []

    def _needs(self, strip: int) -> int:
        return self._tap.needs(self._cutter.needs(strip))

    def _judge(self) -> list[Message]:
        first = self._cutter.made
        looks = strips.looks(self._cutter.push(self._tap.take()[0]), self._network)
        times = [(self._stack.origin + self._needs(k)) / self._fs for k in range(first, self._cutter.made)]
        p_likeness = self._p_likeness(times[-1])
        return [
            message
            for heart, own in zip(self._hearts, evidence(looks).tolist(), strict=True)
            for now, found in zip(times, own, strict=True)
            for message in heart.judge(now, found, p_likeness)
        ]

    def _p_likeness(self, before: float) -> dict[Beat, float]:
        """Of the waiting beats whose P wave can be measured."""
        origin_s = self._stack.origin / self._fs
        beats = [
            beat
            for heart in self._hearts
            for beat in heart.beats
            if beat.t_emit < before and beat.label in CONDUCTED
            if beat.t > origin_s and self._lag_s <= beat.t_emit - beat.t <= LATE_S
        ]
        if not beats:
            return {}
        beds = np.array([self._stack.numbers[beat.bed] for beat in beats])
        peaks_s = np.array([beat.t - origin_s for beat in beats])
        return dict(zip(beats, self._p_waves.push(self._cutter.slow, beds, peaks_s).tolist(), strict=True))


def make_core(setup: Setup, shared: Feed | None = None) -> RhythmCore | None:
    return RhythmCore(setup, shared) if setup.bed.signal(Role.ECG) else None
