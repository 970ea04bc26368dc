"""Fibrillation as the detector reports it, and ventricular tachycardia from runs of beats."""

from collections.abc import Container

from bus.messages import Beat, Rhythm
from services.alarms.annunciator import Cause
from services.alarms.rate import bpm
from services.alarms.runs import Runs

STRIP_S = 2.3  # flutter is suspected within this long of its start: two of the detector's strips
VT_LINGER_S = 4.0  # it outlasts its run by this long, so that a few mislabelled beats do not split it
REPEAT_S = 2.5  # a rhythm that is not said again within this long is over
RELEARN_S = 6.0  # what a detector that was away needs to know fibrillation again


class Rhythms:
    def __init__(self, start_s: float) -> None:
        self.vt_rate = 0
        self._said: dict[str, Rhythm] = {}
        self._trusted_from = start_s + REPEAT_S if start_s else 0.0
        self._runs = Runs()
        self._vt_from = self._vt_until = -1.0
        self._vfib_from = 0.0

    def on_rhythm(self, rhythm: Rhythm) -> None:
        if rhythm.name == "vfib" and self._state("vfib", rhythm.t_emit) == "absent":
            self._vfib_from = max(rhythm.t - STRIP_S, 0.0)
        self._said[rhythm.name] = rhythm
        if rhythm.name == "vfib" and rhythm.state == "suspected":
            self._follow_into_flutter(rhythm)

    def on_beat(self, beat: Beat) -> None:
        if run := self._runs.on_beat(beat):
            self._note_vt(run.start, beat.t, run.rate)

    def _follow_into_flutter(self, suspicion: Rhythm) -> None:
        """An early V beat that runs straight into waves too fast or too smooth to count."""
        run = self._runs.begun()
        if run and run[-1].t < suspicion.t < run[0].t + STRIP_S:
            self._note_vt(run[-1].t, suspicion.t_emit, bpm([run[0].rr_s or 0.0]))

    def _note_vt(self, start: float, through: float, rate: int) -> None:
        if start > self._vt_until:
            self._vt_from = start
        self.vt_rate, self._vt_until = rate, max(self._vt_until, through + VT_LINGER_S)

    def on_blind(self, now: float) -> None:
        self._trusted_from = now + RELEARN_S

    def suspects_vfib(self, now: float) -> bool:
        return self._state("vfib", now) == "suspected"

    def holding(self, now: float, active: Container[str]) -> dict[str, Cause]:
        holding = {}
        for name in ("vfib", "afib"):
            state = self._state(name, now)
            if state == "present":
                holding[name] = Cause(self._vfib_from if name == "vfib" else self._said[name].t)
            elif name in active and now < self._trusted_from:
                holding[name] = Cause(now)
        if now < self._vt_until or ("vtach" in active and now < self._trusted_from):
            holding["vtach"] = Cause(self._vt_from)
        return holding

    def _state(self, name: str, now: float) -> str:
        said = self._said.get(name)
        return said.state if said and now - said.t_emit < REPEAT_S else "absent"
