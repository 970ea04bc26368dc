"""From what each lead's strips look like to whether the ventricles fibrillate."""

from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats
from services.rpeak.rhythms.finding import State
from services.rpeak.rhythms.strips import Look


class Level(NamedTuple):
    """A mean evidence over the latest strips, which come 0.4 s apart."""

    mean: float
    strips: int


SUSPECT = Level(0.6, 2)  # one strip of noise can look like fibrillation by chance
DISMISS = Level(0.25, 5)  # rides over the waist of a torsade
CONFIRM = Level(0.85, 10)  # takes about 4 s of fibrillation
RELEASE = Level(0.3, 12)


def evidence(looks: Floats) -> Floats:
    """For each strip, from 0 to 1: the most fibrillating lead, less what the others show of beats.

    `looks` is (leads, ..., strips, `Look`). A lead that is flat, off or noisy has no say.
    """
    fibrillation, beats = looks[..., Look.FIBRILLATION], looks[..., Look.BEATS]
    share = fibrillation.sum(axis=0) / np.maximum((fibrillation + beats).sum(axis=0), 1e-9)
    return np.asarray(np.minimum(fibrillation.max(axis=0), share))


class Ventricles:
    """Each state is harder to enter than to stay in, so that none chatters."""

    def __init__(self) -> None:
        self._recent = [0.0] * RELEASE.strips
        self._state: State = "absent"

    def judge(self, strip_evidence: float) -> State:
        self._recent = [*self._recent[1:], strip_evidence]
        if self._reaches(RELEASE if self._state == "present" else CONFIRM):
            self._state = "present"
        elif self._reaches(SUSPECT) or (self._state != "absent" and self._reaches(DISMISS)):
            self._state = "suspected"
        else:
            self._state = "absent"
        return self._state

    def _reaches(self, level: Level) -> bool:
        return sum(self._recent[-level.strips :]) >= level.mean * level.strips
