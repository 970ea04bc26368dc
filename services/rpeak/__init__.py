"""The heart: beats and their labels, the state of the ECG, fibrillation, and the pulse.

Imports `bus` and `services.dsp` only.
"""

from bus.messages import Abp, Beat, Ecg, Pleth
from bus.service import Service
from services.dsp.chain import chain
from services.rpeak import core, labels, pulse, rhythms

SERVICE = Service(
    "rpeak",
    reads=(Ecg, Pleth, Abp),
    after=("replayer",),
    make_core=chain(core.make_core, (labels.make_core, Beat), rhythms.make_core, pulse.make_core),
)
