"""Breathing: its rate, and how long it has stopped. Imports `bus` and `services.dsp` only."""

from bus.messages import Resp
from bus.service import Service
from services.apnea import breathing

SERVICE = Service("apnea", reads=(Resp,), after=("replayer",), make_core=breathing.make_core)
