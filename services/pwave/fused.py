"""What every method is given, and what it gives back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats, Indices
from services.pwave.priors import Priors, isoelectric, t_waves
from services.pwave.strips import Stack

MIN_SIZE = 0.3  # of the usual P wave: a smaller one is taken for what is left of T


class Fused(NamedTuple):
    """The ECG from the end of one QRS to the start of the premature one."""

    mv: Floats
    """(leads, steps), from the isoelectric level."""
    leads: Indices
    """Those that are whole; the first lead is always among them."""
    p_on: float
    """Where P would start at the usual P-R interval."""
    last_t: Floats
    """The same stretch of the latest normal beat."""

    @classmethod
    def of(cls, stack: Stack, last_normal: Stack, priors: Priors) -> "Fused":
        marks, rr = priors.marks, float(stack.rr[0])
        leads = np.flatnonzero(priors.known & stack.whole[:, 0])
        mv = stack.read(0.0, marks.qrs_off, int(rr + marks.qrs_on) + 1) - isoelectric(stack, marks)
        last_t = t_waves(last_normal, marks).take(np.arange(mv.shape[-1]), axis=-1, mode="clip")
        return cls(mv[leads, 0], leads, rr + marks.p_on - marks.qrs_off, last_t[leads, 0])


class Recovered(NamedTuple):
    p_on: float
    """In steps of the `Fused`."""
    mv: Floats
    """(leads, steps), as long as the usual P wave."""


Method = Callable[[Fused, Priors], Recovered | None]
"""None where it finds no P wave."""
