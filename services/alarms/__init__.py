"""The alarm manager: vitals and alarms from the detectors' findings. Imports `bus` and `services.dsp` only.

Rules (`standstill`, `rate_rules`, `oximetry`) say which conditions hold; the `annunciator` says what is done
about them; `core` steps both for one bed, and `ward` watches the monitor itself.
"""

from bus.messages import Abp, Beat, Board, Command, EcgStatus, Eeg, Pleth, PulseRate, Resp, Spo2
from bus.service import Service
from services.alarms.core import BedAlarms
from services.alarms.ward import Ward

_AFTER = ("replayer", "rpeak")

SERVICE = Service(
    "alarms",
    reads=(Beat, EcgStatus, Spo2, PulseRate, Pleth, Abp, Resp, Eeg, Command, Board),
    after=_AFTER,
    make_core=BedAlarms,
    make_ward=lambda run, start_s: Ward(_AFTER, run, start_s),
    outlasts=True,
)
