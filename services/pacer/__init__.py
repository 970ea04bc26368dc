"""The pacemaker: its spikes, and whether it captures, senses and paces. It is told nothing of the device.

    Ecg -> spikes -> belief -> Pace
                       +-> intervals -> classifiers -> PacerFinding
    Beat ----------------------^             +-> claims -> Claim

Imports `bus` and `services.dsp` only.
"""

from bus.messages import Beat, Ecg, EcgStatus, Rhythm
from bus.service import Service
from services.pacer.core import make_core

SERVICE = Service(
    "pacer",
    reads=(Ecg, Beat, EcgStatus, Rhythm),
    after=("replayer", "rpeak"),
    make_core=make_core,
    together=True,
)
