"""Linear subtraction (Lin and others, 2005), the baseline of Wei and Dai.

The T wave of the last normal beat is lined up by its R peak and subtracted. The P wave is the most
prominent bump that is left within the paper's 30 ms of the usual P-R interval.
"""

import numpy as np

from services.pwave.delineation import prominence
from services.pwave.fused import MIN_SIZE, Fused, Recovered
from services.pwave.priors import Priors
from services.pwave.strips import between, chord, steps

SHIFTS = np.arange(-steps(0.03), steps(0.03) + 1)


def recover(fused: Fused, priors: Priors) -> Recovered | None:
    rest = fused.mv - fused.last_t
    to_peak = priors.marks.p_peak - priors.marks.p_on
    heights = np.linalg.norm(between(prominence(rest), fused.p_on + to_peak + SHIFTS), axis=0)
    p_on = fused.p_on + float(SHIFTS[heights.argmax()])
    wave = between(rest, p_on + np.arange(priors.p.shape[1]))
    wave -= chord(wave)
    large = np.linalg.norm(wave) >= MIN_SIZE * np.linalg.norm(priors.p[fused.leads])
    return Recovered(p_on, wave) if large else None
