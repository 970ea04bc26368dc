"""From the network's kind of beat to its label."""

import math
from typing import Literal

from services.rpeak.labels.templates import Context
from services.rpeak.labels.votes import ARTEFACT, VENTRICULAR

Label = Literal["N", "S", "V", "P", "Q"]

TAUGHT = 2  # beats that the usual template needs before anything is compared with it
PREMATURE = 0.14  # as a log ratio of intervals: 13% early, more than breathing does to a steady rhythm
SPREAD = 3.0  # an early beat must also stand this far out of the rhythm's own irregularity


def name(kind: int, context: Context) -> Label:
    if context.taught < TAUGHT or kind == ARTEFACT:
        return "Q"
    if kind == VENTRICULAR:
        return "V"
    early = math.log(context.median_rr_s / context.rr_s)
    return "S" if early > max(PREMATURE, SPREAD * context.irregularity) else "N"
