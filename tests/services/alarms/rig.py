"""The alarm manager alone, told of beats as a prompt detector would tell it."""

import numpy as np

from bedside import settings
from bus.messages import Beat, EcgStatus
from bus.signals import Role
from services.alarms.core import BedAlarms
from tests.cases import Log
from tests.drive import drive

DELAY_S = 0.25


def steady(rate, seconds):
    return [60 / rate] * round(seconds * rate / 60)


def beats(intervals, start_s=0.5):
    times = start_s + np.cumsum([0, *intervals])
    return [
        Beat(bed="bed", t=float(t), t_emit=float(t) + DELAY_S, label="N", rr_s=rr)
        for t, rr in zip(times, [None, *intervals], strict=True)
    ]


def lead_off(start, stop):
    return [
        EcgStatus(bed="bed", t=t, t_emit=t + 0.1, state=state)
        for t, state in ((start, "lead_off"), (stop, "ok"))
    ]


class _WithoutEcgSamples(BedAlarms):
    def step(self, inputs, until):
        return super().step([m for m in inputs if getattr(m, "role", None) is not Role.ECG], until)


def alarms(findings=None, *assignments, duration_s=None, signals=None, block_s=10.0):
    if findings is not None:
        signals = {Role.ECG: (250, [0.0]), **(signals or {})}
        duration_s = duration_s or max(finding.t_emit for finding in findings) + 0.2
    chosen = settings.load(None, assignments)
    said = drive(
        _WithoutEcgSamples,
        signals,
        findings=findings or (),
        settings=chosen,
        duration_s=duration_s,
        block_s=block_s,
    )
    return Log(said)
