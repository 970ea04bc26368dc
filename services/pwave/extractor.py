"""Sorts beats into those to learn from and those that may hide a P wave, and recovers that wave."""

from collections import deque
from statistics import median
from typing import Literal, NamedTuple

import numpy as np

from bus.messages import Beat
from services.dsp.exact import Floats
from services.pwave.delineation import Marks
from services.pwave.fused import Fused, Method, Recovered
from services.pwave.priors import Priors, learn
from services.pwave.strips import STEP_S, Stack, Strip, between, steps

TRAINING = 100  # normal beats, as in the paper
STALE = 50  # normal beats after which the priors are learned again, once a premature beat needs them
RECHECK = 200  # and after which they are anyway, to keep the state true
RECENT = 8  # intervals that give the usual one, and beats that show whether the rhythm is sinus
PREMATURE = 0.88  # of the usual interval
SINUS = 3  # of the recent beats must show their P wave; in atrial bigeminy four do
NEAR = steps(0.04)  # a P wave that starts this soon after T's end counts as fused: neither edge is sharp
SLOWER = steps(0.06)  # by which a premature beat's P-R may be longer, in judging whether it could be fused
MAX_OUTPUT_HZ = 1000.0

State = tuple[Literal["learning", "ready", "unable"], str]


class Finding(NamedTuple):
    """In the first lead. Times count from the R peak before."""

    peak_s: float
    start_s: float
    fs: float
    mv: Floats
    fused_start_s: float
    fused_mv: Floats


class Extractor:
    def __init__(self, fs: float, method: Method) -> None:
        self._fs, self._method = fs, method
        self._intervals: deque[float] = deque(maxlen=RECENT)
        self._recent: deque[Strip] = deque(maxlen=RECENT)
        self._training: deque[Strip] = deque(maxlen=TRAINING)
        self._priors: Priors | None = None
        self._normal = self._learned_at = 0
        self._was_normal = self._was_conducted = self._was_early = False
        self.state: State = ("learning", f"0 of {TRAINING} normal beats")

    def push(self, beat: Beat, strip: Strip | None) -> Finding | None:
        """`strip` runs from the beat before to this one, where there is one."""
        conducted = beat.label != "V"  # a paced beat is not learned from, but is otherwise judged by its QRS
        early = beat.label == "S" or (strip is not None and self._is_early(strip.rr_s))
        normal = conducted and not early and beat.label != "P"
        found = None
        if strip and conducted:
            if self._was_conducted:
                found = self._recover(strip) if early else None
                self._intervals.append(strip.rr_s)
            self._recent.append(strip)
            if normal and self._was_normal:
                self._training.append(strip)
        self._was_normal, self._was_conducted, self._was_early = normal, conducted, early and conducted
        if normal:
            self._count_normal()
        return found

    def _is_early(self, rr_s: float) -> bool:
        """Against the usual interval, and suddenly or in a run: a sinus rhythm quickens by degrees."""
        if not self._intervals or not (self._was_early or rr_s < PREMATURE * self._intervals[-1]):
            return False
        return rr_s < PREMATURE * median(self._intervals)

    def _count_normal(self) -> None:
        self._normal += 1
        if self._normal < TRAINING:
            self.state = ("learning", f"{self._normal} of {TRAINING} normal beats")
        elif self._normal - self._learned_at >= (RECHECK if self._priors else TRAINING):
            self._learn()

    def _learn(self) -> None:
        learned = learn(Stack(self._training, self._fs)) if self._training else "no two normal beats in a row"
        self._learned_at = self._normal
        if isinstance(learned, str):
            self._priors, self.state = None, ("unable", learned)
        else:
            self._priors, self.state = learned, ("ready", "")

    def _recover(self, strip: Strip) -> Finding | None:
        if not (self._priors and self._could_hide(strip, self._priors)):
            return None
        if self._normal - self._learned_at >= STALE:
            self._learn()
        priors, stack = self._priors, Stack([strip], self._fs)
        if not (priors and stack.whole[0, 0] and priors.line_up(stack)[0] and self._in_sinus(priors)):
            return None
        marks = priors.marks
        if stack.rr[0] + marks.p_on < marks.qrs_off:
            return None
        last_normal = Stack([self._training[-1]], self._fs)
        priors.line_up(last_normal)
        found = self._method(Fused.of(stack, last_normal, priors), priors)
        if found is None or marks.qrs_off + found.p_on > marks.t_off + NEAR:
            return None
        return self._finding(strip, stack, marks, found)

    @staticmethod
    def _could_hide(strip: Strip, priors: Priors) -> bool:
        return strip.rr_s / STEP_S + priors.marks.p_on - SLOWER <= priors.marks.t_off + NEAR

    def _in_sinus(self, priors: Priors) -> bool:
        """Fibrillation has early beats too, but none of its beats has a P wave."""
        recent = Stack(self._recent, self._fs)
        priors.line_up(recent)
        shown = priors.shows_p(recent)
        return bool(shown.sum() >= SINUS and shown[-SINUS:].any())

    def _finding(self, strip: Strip, stack: Stack, marks: Marks, found: Recovered) -> Finding:
        fs = min(self._fs, MAX_OUTPUT_HZ)
        waves = between(found.mv, np.arange(0, found.mv.shape[1] - 1, 1 / (fs * STEP_S)))
        heights = np.abs(waves).max(axis=1)
        timing_lead = int(np.argmax(heights >= heights.max() / 3))  # the first, unless it hardly shows P
        fused_start_s = float(stack.moved[0] + marks.qrs_off) * STEP_S
        start_s = fused_start_s + found.p_on * STEP_S
        peak_s = start_s + int(np.abs(waves[timing_lead]).argmax()) / fs
        shown_s = np.arange(fused_start_s, (stack.moved[0] + stack.rr[0] + marks.qrs_on) * STEP_S, 1 / fs)
        recorded = between(strip.mv[0], strip.first + shown_s * self._fs)
        return Finding(peak_s, start_s, fs, waves[0], fused_start_s, recorded)
