"""Finds each heartbeat in the ECG, and says whether the ECG can be read.

Imports `bus` and `services.dsp` only.
"""

from bus.messages import Ecg
from bus.service import Service
from services.rpeak.core import make_core

SERVICE = Service("rpeak", reads=(Ecg,), after=("replayer",), make_core=make_core)
