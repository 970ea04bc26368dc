"""From what each lead's strips look like to whether the ventricles fibrillate."""

from collections import deque

import numpy as np

from services.dsp.exact import Floats
from services.rpeak.rhythms.finding import State
from services.rpeak.rhythms.strips import Look

SUSPECT = 0.5  # the evidence of one strip
SUSPECT_STRIPS = 4  # 1.6 s, to ride over the waist of a torsade
CONFIRM = 0.8  # the mean evidence
CONFIRM_STRIPS = 8  # which span 4.7 s of signal
RELEASE = 0.15
RELEASE_STRIPS = 12


def evidence(looks: Floats) -> Floats:
    """For each strip, from 0 to 1: the most fibrillating lead, less what the others show of beats.

    `looks` is (leads, strips, `Look`). A lead that is flat, off or noisy has no say.
    """
    fibrillation, beats = looks[..., Look.FIBRILLATION], looks[..., Look.BEATS]
    share = fibrillation.sum(axis=0) / np.maximum((fibrillation + beats).sum(axis=0), 1e-9)
    return np.asarray(np.minimum(fibrillation.max(axis=0), share))


class Ventricles:
    """Suspects at one strip, confirms over several, and is slower still to let go."""

    def __init__(self) -> None:
        self._recent = deque([0.0] * RELEASE_STRIPS, RELEASE_STRIPS)
        self._present = False

    def judge(self, strip_evidence: float) -> State:
        self._recent.append(strip_evidence)
        recent = list(self._recent)
        if self._present:
            self._present = sum(recent) >= RELEASE * RELEASE_STRIPS
        else:
            self._present = sum(recent[-CONFIRM_STRIPS:]) >= CONFIRM * CONFIRM_STRIPS
        if self._present:
            return "present"
        return "suspected" if max(recent[-SUSPECT_STRIPS:]) >= SUSPECT else "absent"
