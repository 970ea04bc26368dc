"""Fibrillation as the detector reports it, and ventricular tachycardia from the beats' labels."""

from collections import deque
from collections.abc import Container, Iterable
from itertools import takewhile

from bus.messages import Beat, Rhythm
from services.alarms.annunciator import Cause
from services.alarms.rate import bpm

VT_BEATS = 5  # counting those of another label that keep their pace: a run often holds a fusion beat
VT_BPM = 100
STRIP_S = 2.3  # flutter is suspected within this long of its start: two of the detector's strips
VT_LINGER_S = 4.0  # it outlasts its run by this long, so that a few mislabelled beats do not split it
REPEAT_S = 2.5  # a rhythm that is not said again within this long is over
RELEARN_S = 6.0  # what a detector that was away needs to know fibrillation again


class Rhythms:
    def __init__(self, start_s: float) -> None:
        self.vt_rate = 0
        self._said: dict[str, Rhythm] = {}
        self._trusted_from = start_s + REPEAT_S if start_s else 0.0
        self._run: deque[Beat] = deque(maxlen=VT_BEATS + 1)
        self._vt_from = self._vt_until = -1.0
        self._vfib_from = 0.0

    def on_rhythm(self, rhythm: Rhythm) -> None:
        if rhythm.name == "vfib" and self._state("vfib", rhythm.t_emit) == "absent":
            self._vfib_from = max(rhythm.t - STRIP_S, 0.0)
        self._said[rhythm.name] = rhythm
        if rhythm.name == "vfib" and rhythm.state == "suspected":
            self._follow_into_flutter(rhythm)

    def on_beat(self, beat: Beat) -> None:
        run = self._run
        if beat.rr_s is None or beat.label == "P":
            run.clear()
        if beat.label == "P":
            return
        run.append(beat)
        while not _is_run(run):
            run.popleft()
        counted = [one for one in run if one.label == "V" or _is_fast(one)][-VT_BEATS:]
        if len(counted) == VT_BEATS and counted[-1] is beat:
            rate = bpm(sorted([one.rr_s or 0.0 for one in counted][1:])[:-1])  # the longest may hide a beat
            if rate > VT_BPM:
                self._note_vt(counted[0].t, beat.t, rate)

    def _follow_into_flutter(self, suspicion: Rhythm) -> None:
        """An early V beat that runs straight into waves too fast or too smooth to count."""
        run = list(takewhile(lambda beat: beat.label == "V" and _is_fast(beat), reversed(self._run)))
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


def _is_fast(beat: Beat) -> bool:
    return beat.label != "P" and beat.rr_s is not None and bpm([beat.rr_s]) > VT_BPM


def _is_run(beats: Iterable[Beat]) -> bool:
    """V beats, with one of any other kind among them, or two that are fast and not both normal."""
    others = [beat for beat in beats if beat.label != "V"]
    if len(others) == 2:
        return all(map(_is_fast, others)) and any(beat.label != "N" for beat in others)
    return len(others) < 2
