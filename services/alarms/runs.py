"""Whether the latest beats are a ventricular tachycardia: five ventricular beats at over 100."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from bus.messages import Beat
from services.alarms.rate import bpm

VT_BEATS = 5
VT_BPM = 100
HIDES = (1.7, 2.4)  # an interval of this many times the run's own holds a beat that was not found

# Log odds that a beat is ventricular.
SURE = 4.0  # no beat counts for more, so one cannot carry a run
RULED_OUT = -5.0  # a plainly conducted beat is far under this
CLEAR = 1.0  # asked of a beat that stands for a whole run: noise seldom reaches it


class Run(NamedTuple):
    start: float
    rate: int


class Runs:
    def __init__(self) -> None:
        self._latest: deque[Beat] = deque(maxlen=VT_BEATS)
        self._labelled: deque[Beat] = deque(maxlen=VT_BEATS + 1)

    def on_beat(self, beat: Beat) -> Run | None:
        """The run that this beat ends, if any."""
        if beat.rr_s is None or beat.label == "P":
            self._latest.clear()
            self._labelled.clear()
        if beat.label == "P":
            return None
        self._latest.append(beat)
        self._labelled.append(beat)
        while not _holds_together(self._labelled):
            self._labelled.popleft()
        if len(self._labelled) < VT_BEATS - 1 and (beat.v_odds is None or beat.v_odds <= RULED_OUT):
            return None  # as after most beats
        return self._by_labels(beat) or self._by_odds() or self._with_hidden_beat()

    def begun(self) -> list[Beat]:
        """The early V beats that came last, newest first, if the newest is clearly ventricular."""
        run = list(takewhile(lambda beat: beat.label == "V" and _is_fast(beat), reversed(self._latest)))
        return run if run and (run[0].v_odds is None or run[0].v_odds > CLEAR) else []

    def _by_labels(self, beat: Beat) -> Run | None:
        """Those of another label count if they keep the pace: a run often holds a fusion beat."""
        counted = [one for one in self._labelled if one.label == "V" or _is_fast(one)][-VT_BEATS:]
        return _fast_run(counted) if len(counted) == VT_BEATS and counted[-1] is beat else None

    def _by_odds(self) -> Run | None:
        """Beats that are likelier ventricular than not when taken together, whatever each was labelled."""
        odds = [min(one.v_odds, SURE) for one in self._latest if one.v_odds is not None]
        likely = len(odds) == VT_BEATS and min(odds) > RULED_OUT and sum(odds) > 0
        return _fast_run(list(self._latest)) if likely else None

    def _with_hidden_beat(self) -> Run | None:
        """One V beat short, with room for just that one: a rounded beat is easily missed."""
        beats = list(self._latest)[1 - VT_BEATS :]
        if len(beats) < VT_BEATS - 1 or any(one.label != "V" for one in beats):
            return None
        *_, usual_s, longest_s = _intervals(beats)
        return _fast_run(beats) if HIDES[0] < longest_s / usual_s < HIDES[1] else None


def _intervals(beats: Sequence[Beat]) -> list[float]:
    """Between them, shortest first."""
    return sorted(beat.rr_s or 0.0 for beat in beats[1:])


def _fast_run(beats: Sequence[Beat]) -> Run | None:
    rate = bpm(_intervals(beats)[:-1])  # the longest may hide a beat
    return Run(beats[0].t, rate) if rate > VT_BPM else None


def _is_fast(beat: Beat) -> bool:
    return beat.rr_s is not None and bpm([beat.rr_s]) > VT_BPM


def _holds_together(beats: Iterable[Beat]) -> bool:
    """V beats, with one of any other kind among them, or two that are fast and not both normal."""
    others = [beat for beat in beats if beat.label != "V"]
    if len(others) == 2:
        return all(map(_is_fast, others)) and any(beat.label != "N" for beat in others)
    return len(others) < 2
