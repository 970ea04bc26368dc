"""The alarm manager: vitals and alarms from the detectors' findings. Imports `bus` and `services.dsp` only.

Rules (`heart`, `oximetry`) say which conditions hold; the `annunciator` says what is done
about them; `core` steps both for one bed, and `ward` watches the monitor itself.
"""

from bus import messages as m
from bus.service import Service
from services.alarms.core import BedAlarms
from services.alarms.ward import Ward
from services.alarms.watched import WATCHED

_SAMPLES: tuple[type[m.Message], ...] = (m.Spo2, m.PulseRate, m.Pleth, m.Abp, m.Resp, m.Eeg)
_FINDINGS: tuple[type[m.Message], ...] = (m.Beat, m.EcgStatus, m.Rhythm, m.Pulse, m.Breathing, m.Claim)

SERVICE = Service(
    "alarms",
    reads=(*_SAMPLES, *_FINDINGS, m.Command, m.Board),
    after=tuple(name for name, row in WATCHED.items() if row.awaited),
    make_core=BedAlarms,
    make_ward=lambda run, joined_s: Ward(tuple(WATCHED), run, joined_s),
    outlasts=True,
)
