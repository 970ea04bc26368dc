"""Premature P waves, recovered from the T waves that hide them. Imports `bus` and `services.dsp` only.

core (messages) -> extractor -+- normal beats -> delineation, density -> priors
                              +- premature beats -> fused -> posterior or subtraction
"""

from bus.messages import Beat, Ecg
from bus.service import Service
from services.pwave.core import make_core

SERVICE = Service("pwave", reads=(Ecg, Beat), after=("replayer", "rpeak"), make_core=make_core)
