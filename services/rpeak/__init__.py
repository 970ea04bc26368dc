"""The heart: beats and their labels, the state of the ECG, fibrillation, and the pulse.

Imports `bus` and `services.dsp` only.
"""

from functools import partial

from bus.messages import Abp, Beat, Ecg, Pleth
from bus.service import Core, Service, Setup
from bus.signals import Role
from services.dsp.chain import chain
from services.rpeak import core, labels, pulse, rhythms
from services.rpeak.leads import Conditioner


def make_core(setup: Setup) -> Core | None:
    """The finder comes first, and conditions the ECG for the stages after it too."""
    signal = setup.bed.signal(Role.ECG)
    shared = Conditioner(signal) if signal else None
    return chain(
        partial(core.make_core, shared=shared),
        (partial(labels.make_core, shared=shared), Beat),
        partial(rhythms.make_core, shared=shared),
        pulse.make_core,
    )(setup)


SERVICE = Service("rpeak", reads=(Ecg, Pleth, Abp), after=("replayer",), make_core=make_core)
