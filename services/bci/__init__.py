"""A brain-computer interface that needs no calibration: it decodes imagined movement from EEG.

`windows` cuts the filtered stream, `features` and a person's `decoder` score each window, and `call` raises
the nurse call. Decoders are made in `bedside.training.bci`. Imports `bus` and `services.dsp`.
"""

from bus.messages import Annotation, Eeg
from bus.service import Service
from services.bci.core import make_core

SERVICE = Service("bci", reads=(Eeg, Annotation), after=("replayer",), make_core=make_core)
