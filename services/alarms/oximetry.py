"""SpO2 against its two limits. How long it must stay under them is in the condition table."""

from collections.abc import Container

from bus.settings import AlarmSettings
from services.alarms.annunciator import Cause
from services.alarms.limit import Limit
from services.alarms.reading import Reading

MARGIN_PERCENT = 2  # an oximeter's last digit flickers by one


class Oximetry:
    def __init__(self, limits: AlarmSettings, spo2: Reading) -> None:
        self._spo2 = spo2
        self.set_limits(limits)
        self._limits = {name: Limit(MARGIN_PERCENT) for name in self._levels}
        self._onsets: dict[str, float] = {}

    def set_limits(self, limits: AlarmSettings) -> None:
        self._levels = {"desat": limits.desat_limit, "spo2_low": limits.spo2_low}

    def holding(self, now: float, active: Container[str]) -> dict[str, Cause]:
        holding: dict[str, Cause] = {}
        value = self._spo2.value
        if not self._onsets and value and value >= self._levels["spo2_low"] and not active:
            return holding
        for name, level in self._levels.items():
            room = None if self._spo2.value is None else self._spo2.value - level
            beyond, announced = room is not None and room < 0, name in active
            if self._spo2.is_lost(now) or not self._limits[name].holds(
                beyond=beyond, room=room, announced=announced, now=now
            ):
                self._onsets.pop(name, None)
            else:
                holding[name] = Cause(self._onsets.setdefault(name, now))
        return holding
