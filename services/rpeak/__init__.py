"""The heart: beats and their labels, the state of the ECG, fibrillation, and the pulse.

Imports `bus` and `services.dsp` only.
"""

from functools import partial

from bus.messages import Abp, Beat, Ecg, Pleth
from bus.service import Core, Service, Setup
from bus.signals import Role
from services.dsp.apart import apart
from services.dsp.chain import chain
from services.rpeak import core, labels, pulse, rhythms
from services.rpeak.feed import Feed


def make_core(setup: Setup) -> Core | None:
    """The finder comes first, and conditions the ECG for the stages after it too."""
    shared = Feed(setup) if setup.bed.signal(Role.ECG) else None
    return chain(
        partial(core.make_core, shared=shared),
        (partial(labels.make_core, shared=shared), Beat),
        partial(rhythms.make_core, shared=shared),
        apart(pulse.make_core),
    )(setup)


SERVICE = Service("rpeak", reads=(Ecg, Pleth, Abp), after=("replayer",), make_core=make_core, together=True)
