"""The heart rate, and its four limits."""

from collections.abc import Collection, Container

from bus.messages import Beat
from bus.settings import AlarmSettings
from services.alarms.annunciator import Cause
from services.alarms.limit import Limit
from services.alarms.rate import RateMeter, SlowRun, bpm, surely_over, surely_under

MARGIN_BPM = 3  # a rate alarm ends this far inside its limit


class RateRules:
    def __init__(self, limits: AlarmSettings) -> None:
        self.rate: int | None = None
        self._meter = RateMeter()
        self.set_limits(limits)
        self._slow_runs = {name: SlowRun() for name in self._low}
        self._limits = {name: Limit(MARGIN_BPM) for name in (*self._low, *self._high)}
        self._last_inside: dict[str, float] = {}  # the last beat of the old rhythm, for each limit
        self._beyond: Container[str] = ()

    def set_limits(self, limits: AlarmSettings) -> None:
        self._asystole_s = limits.asystole_s
        self._low = {"extreme_brady": limits.brady_limit, "hr_low": limits.hr_low}
        self._high = {"extreme_tachy": limits.tachy_limit, "hr_high": limits.hr_high}
        self._ordinary = max(self._low.values()), min(self._high.values())

    def on_beat(self, beat: Beat) -> None:
        rate = None if beat.rr_s is None else bpm([beat.rr_s])
        for name, run in self._slow_runs.items():
            run.add(beat.rr_s if rate is not None and rate < self._low[name] else None)
        if beat.rr_s is not None:
            self._measure(beat.rr_s)
        ordinary = rate is None or self._ordinary[0] <= rate <= self._ordinary[1]
        for name in self._limits:
            inside = name not in self._beyond and (ordinary or self._room(name, rate or 0) >= 0)
            if inside or name not in self._last_inside:
                self._last_inside[name] = beat.t

    def _measure(self, rr_s: float) -> None:
        if rr_s >= self._asystole_s:
            self.forget()
            return
        self._meter.add(rr_s)
        window = self._meter.window()
        self.rate = bpm(window) if len(window) >= 2 else None
        if self._meter.is_within(*self._ordinary):
            self._beyond = ()
            return
        beyond = {
            "extreme_brady": self._is_extremely_slow(),
            "hr_low": surely_under(window, self._low["hr_low"]),
            "extreme_tachy": self._meter.is_extremely_fast(self._high["extreme_tachy"]),
            "hr_high": surely_over(window, self._high["hr_high"]),
        }
        self._beyond = {name for name, holds in beyond.items() if holds}

    @property
    def slowing(self) -> bool:
        """The latest interval was under a limit, so waiting for the next may be enough for an alarm."""
        return bool(self._slow_runs["hr_low"].count or self._slow_runs["extreme_brady"].count)

    def forget(self) -> None:
        """The intervals so far no longer say what the rate is."""
        self._meter.reset()
        self.rate, self._beyond = None, ()

    def holding(
        self, now: float, quiet_s: float, arrested: bool, active: Collection[str]
    ) -> dict[str, Cause]:
        holding: dict[str, Cause] = {}
        if not (self._beyond or self.slowing) and self._limits.keys().isdisjoint(active):
            return holding
        for name, limit in self._limits.items():
            if name in self._low:
                beyond = name in self._beyond or self._slow_runs[name].is_long(quiet_s, self._low[name])
                if name == "extreme_brady" and self._slow_runs[name].count and not beyond:
                    beyond = self._is_extremely_slow(quiet_s)
            elif arrested:
                continue
            else:
                beyond = name in self._beyond
            if beyond or name in active:
                room = None if self.rate is None else self._room(name, self.rate)
                if limit.holds(beyond=beyond, room=room, announced=name in active, now=now):
                    holding[name] = Cause(self._last_inside.get(name, now))
        return holding

    def _is_extremely_slow(self, quiet_s: float = 0.0) -> bool:
        return self._meter.is_extremely_slow(self._low["extreme_brady"], self._low["hr_low"], quiet_s)

    def _room(self, name: str, rate: int) -> float:
        return rate - self._low[name] if name in self._low else self._high[name] - rate
