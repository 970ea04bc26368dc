"""Breathing and its pauses, from the respiration channel and SpO2. Imports `bus` and `services.dsp` only."""

from bus.messages import Resp, Spo2
from bus.service import Service
from services.apnea import breathing, oximetry, quiet
from services.dsp.apart import apart
from services.dsp.chain import chain

SERVICE = Service(
    "apnea",
    reads=(Resp, Spo2),
    after=("replayer",),
    make_core=chain(apart(chain(breathing.make_core, quiet.make_core)), oximetry.make_core),
    together=True,
)
