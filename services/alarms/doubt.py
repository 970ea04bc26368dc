"""Holding back an ECG alarm that other evidence speaks against, but never past the limit in silence."""

from collections.abc import Container, Iterable

from bus.settings import AlarmSettings
from services.alarms.annunciator import Cause
from services.alarms.pulses import TRANSIT_S, PulseTrain

DOUBT_S = 8.0  # from the onset. Then the alarm or a technical one sounds, within the 10 s limit
SLOWER = 0.8  # a steady pulse under this share of the ECG's rate shows that the ECG is counting noise
LEAD_IN_S = 2.0  # of steady pulse before the onset, to show that nothing changed at it
LOOK_BACK_S = 6.0  # a long-held alarm is judged on the latest pulses
AGREE, AGREE_S = 0.1, 4.0  # a steady pulse this near the ECG's rate, for this long, vouches for a noisy ECG

NO_BEATS = ("asystole", "pause")
TOO_SLOW = ("extreme_brady", "hr_low")
TOO_FAST = ("extreme_tachy", "hr_high", "vtach", "vfib")


class Doubt:
    def __init__(self, limits: AlarmSettings, trains: Iterable[PulseTrain]) -> None:
        self._trains = tuple(trains)
        self.set_limits(limits)

    def set_limits(self, limits: AlarmSettings) -> None:
        self._longest_s = {
            "asystole": 0.75 * limits.asystole_s,
            "pause": 0.75 * limits.pause_limit_s,
            "extreme_brady": 60 / limits.brady_limit,
            "hr_low": 60 / limits.hr_low,
        }

    def sift(
        self,
        holding: dict[str, Cause],
        now: float,
        active: Container[str],
        *,
        ecg_rate: float,
        noisy: bool,
        maybe_vfib: bool,
    ) -> dict[str, Cause]:
        """`holding`, less what is in doubt, and with a technical alarm for what has been so for too long."""
        kept = {}
        for name, cause in holding.items():
            overdue = now - cause.onset >= DOUBT_S
            # An alarm that is sounding stands, unless a pulse has long gone on through a flat line.
            settled = name in active and not (name in NO_BEATS and overdue)
            if settled or name not in (*NO_BEATS, *TOO_SLOW, *TOO_FAST):
                kept[name] = cause
            elif self._pulse_denies(name, cause.onset, now, ecg_rate):
                if overdue:
                    technical = "lead_off" if name in NO_BEATS else "ecg_noisy"
                    kept.setdefault(technical, Cause(cause.onset, "the pulse disagrees with the ECG"))
            elif name in active:
                kept[name] = cause
            elif noisy and name not in ("asystole", "vfib") and not self._pulse_agrees(now, ecg_rate):
                if overdue:
                    kept.setdefault("ecg_noisy", Cause(cause.onset))
            elif overdue or not maybe_vfib or name in ("vtach", "vfib"):
                kept[name] = cause
        return kept

    def _pulse_agrees(self, now: float, ecg_rate: float) -> bool:
        rates = (train.steady_rate(now - AGREE_S, now) for train in self._trains)
        return any(rate and abs(rate - ecg_rate) < AGREE * rate for rate in rates)

    def _pulse_denies(self, name: str, onset: float, now: float, ecg_rate: float) -> bool:
        # A slow rate is a mean of several intervals, which may have begun before its last ordinary one.
        onset = now - LOOK_BACK_S if name in TOO_SLOW else max(onset, now - LOOK_BACK_S)
        for train in self._trains:
            if name in TOO_FAST:
                rate = train.steady_rate(onset - LEAD_IN_S, now)
                if rate is not None and (name == "vfib" or rate < SLOWER * ecg_rate):
                    return True
            else:
                wait_s = train.longest_wait(onset + TRANSIT_S, now)
                if wait_s is not None and wait_s < self._longest_s[name]:
                    return True
        return False
