"""Fibrillation as the detector reports it, and ventricular tachycardia from the beats' labels."""

from collections import deque
from collections.abc import Container

from bus.messages import Beat, Rhythm
from services.alarms.annunciator import Cause
from services.alarms.rate import bpm

VT_BEATS = 5
VT_BPM = 100
VT_LINGER_S = 4.0  # it outlasts its run by this long, so that a few mislabelled beats do not split it
REPEAT_S = 2.5  # a rhythm that is not said again within this long is over
RELEARN_S = 6.0  # what a detector that was away needs to know fibrillation again


class Rhythms:
    def __init__(self, start_s: float) -> None:
        self.vt_rate = 0
        self._said: dict[str, Rhythm] = {}
        self._trusted_from = start_s + REPEAT_S if start_s else 0.0
        self._run: deque[Beat] = deque(maxlen=VT_BEATS)
        self._vt_from = self._vt_until = -1.0

    def on_rhythm(self, rhythm: Rhythm) -> None:
        self._said[rhythm.name] = rhythm

    def on_beat(self, beat: Beat) -> None:
        if beat.label != "V" or beat.rr_s is None:
            self._run.clear()
        if beat.label == "V":
            self._run.append(beat)
        if len(self._run) == VT_BEATS:
            rate = bpm([beat.rr_s or 0.0 for beat in self._run][1:])
            if rate > VT_BPM:
                if self._run[0].t > self._vt_until:
                    self._vt_from = self._run[0].t
                self.vt_rate, self._vt_until = rate, beat.t + VT_LINGER_S

    def on_blind(self, now: float) -> None:
        self._trusted_from = now + RELEARN_S

    def suspects_vfib(self, now: float) -> bool:
        return self._state("vfib", now) == "suspected"

    def holding(self, now: float, active: Container[str]) -> dict[str, Cause]:
        holding = {}
        for name in ("vfib", "afib"):
            state = self._state(name, now)
            if state == "present":
                holding[name] = Cause(self._said[name].t)
            elif name in active and now < self._trusted_from:
                holding[name] = Cause(now)
        if now < self._vt_until or ("vtach" in active and now < self._trusted_from):
            holding["vtach"] = Cause(self._vt_from)
        return holding

    def _state(self, name: str, now: float) -> str:
        said = self._said.get(name)
        return said.state if said and now - said.t_emit < REPEAT_S else "absent"
