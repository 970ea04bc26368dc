"""From the network's scores to a label, with what the beats before make likely."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import median
from typing import Literal

from msgspec.structs import replace

from bus.messages import Beat
from services.rpeak.labels.families import BROAD_S, FAST_S, RACING_S, Context
from services.rpeak.labels.templates import ALIKE

Label = Literal["N", "S", "V", "P", "Q"]

TAUGHT = 2  # beats that the usual template needs before anything is compared with it
V_ODDS = 0.5  # as a log: a missed V beat costs more than a false one
RUN_ODDS = 3.0  # as a log: how much likelier a fast, unusual beat is to be V when the one before was
SUSTAINED_ODDS = 8.0  # the same, when it also has the shape of that beat, and may be part of a VT
CERTAIN = 20.0  # as a log: the greatest odds that are given
SAME = 0.97  # the cosine to the usual beat above which a beat is that beat
SAME_SHARP = 0.15  # the misfit in the high frequencies under which a QRS is the usual one
SAME_RACING = 0.3  # the same at over 154 a minute, where the T wave's steepest part may lie under it
STRAY_S = 0.28  # the ventricles have seldom recovered sooner
STEADY = 1.08  # a ratio of intervals or of widths that is no change
PREMATURE = 0.14  # as a log ratio of intervals: 13% early, more than breathing does to a steady rhythm
SPREAD = 6.0  # an early beat must also be this many times the rhythm's own scatter early
SETTLED = 30  # S beats in a row, after which their rate is the patient's


class Namer:
    def __init__(self) -> None:
        self._previous: Label = "Q"
        self._timely: deque[float] = deque(maxlen=8)
        self._intervals: deque[float] = deque([1.0], maxlen=3)
        self._scatter: deque[float] = deque([0.0], maxlen=15)
        self._early_run = 0

    def label(self, beat: Beat, scores: Sequence[float], known: Sequence[float]) -> Beat:
        """`known` holds the fields of its `Context`."""
        context, paced = Context._make(known), beat.label == "P"
        odds = None if paced or context.taught < TAUGHT else _odds(scores, context)
        return replace(beat, label=self._name(scores, context, paced), v_odds=odds)

    def _name(self, scores: Sequence[float], context: Context, paced: bool) -> Label:
        above, ventricular, artefact = scores
        ventricular += V_ODDS
        if self._previous == "V" and context.rr_s < FAST_S and context.like_usual < ALIKE:
            ventricular += SUSTAINED_ODDS if context.repeats and context.suspect else RUN_ODDS
        label: Label
        if paced:
            label = "P"
        elif context.racing_untaught and not _rides_a_t_wave(context):
            label = "V"
        elif context.taught < TAUGHT or artefact > max(above, ventricular) or _stray(scores, context):
            label = "Q"
        elif ventricular > above and not _innocent(context):
            label = "V"
        else:
            label = "S" if self._early(context.rr_s) else "N"
        self._previous = label
        return label

    def _early(self, rr_s: float) -> bool:
        """In atrial fibrillation no interval repeats a recent one, and no beat stands out as early."""
        expected = median(self._timely) if len(self._timely) > 1 else rr_s
        if not self._early_run:  # an early beat comes at once, and sinus rhythm quickens by degrees
            expected = min(expected, self._intervals[-1])
        early = math.log(expected / rr_s) > max(PREMATURE, SPREAD * median(self._scatter))
        self._scatter.append(min(abs(math.log(rr_s / other)) for other in self._intervals))
        self._intervals.append(rr_s)
        self._early_run = self._early_run + 1 if early else 0
        if self._early_run > SETTLED or not (early or self._previous == "V"):
            self._timely.append(rr_s)
        return early


def _odds(scores: Sequence[float], context: Context) -> float:
    """That it is ventricular, with no help from the beats before."""
    above, ventricular, artefact = scores
    odds = -CERTAIN if _innocent(context) else ventricular - max(above, artefact)
    return round(min(odds, CERTAIN), 2) if odds > -CERTAIN else -CERTAIN


def _stray(scores: Sequence[float], c: Context) -> bool:
    """A new shape, very soon after a beat that was not fast, on which the network is undecided."""
    above, ventricular, artefact = scores
    sudden = c.rr_s < STRAY_S and c.previous_rr_s > FAST_S
    return sudden and c.like_own < ALIKE and abs(ventricular - max(above, artefact)) < V_ODDS


def _rides_a_t_wave(c: Context) -> bool:
    """The usual narrow QRS, so early that the last T wave may lie under it and make it look wide."""
    same = SAME_RACING if c.rr_s < RACING_S else SAME_SHARP
    return c.rr_s < FAST_S and c.sharp_misfit < same and c.usual_width_s < BROAD_S


def _innocent(c: Context) -> bool:
    """The usual beat, or one that differs only as it would from a moved electrode: on time, and no wider."""
    on_time = all(1 / STEADY < c.rr_s / other < STEADY for other in (c.usual_rr_s, c.previous_rr_s))
    return c.like_usual > SAME or _rides_a_t_wave(c) or (on_time and c.width_s < STEADY * c.usual_width_s)
