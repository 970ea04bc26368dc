"""Runs the heart through the script, and remembers the last few minutes."""

import math
from bisect import bisect_left, bisect_right
from operator import attrgetter
from typing import TypeVar

from msgspec.structs import replace

from bus.truth import Truth
from simulator.patient.conduction import NOTICE_S
from simulator.patient.events import Events, Heartbeat, PWave, Spike
from simulator.patient.paced import PacedHeart
from simulator.patient.script import Script
from simulator.patient.stage import Stage, stages

_KEPT_S = 150.0  # so that each signal in turn can read the same minute or two without starting again
_T, _AT, _T_EMIT = attrgetter("t"), attrgetter("at"), attrgetter("t_emit")
_Event = TypeVar("_Event", Heartbeat, PWave, Spike)


def _between(events: list[_Event], start: float, stop: float) -> list[_Event]:
    return events[bisect_left(events, start, key=_T) : bisect_left(events, stop, key=_T)]


class Chronicle:
    def __init__(self, script: Script) -> None:
        self._script = script
        self._rewind()

    def events(self, start: float, stop: float) -> Events:
        self._cover(start, stop)
        kept = self._heart.events
        return Events(
            _between(kept.beats, start, stop),
            _between(kept.p_waves, start, stop),
            _between(kept.spikes, start, stop),
        )

    def stages(self, start: float, stop: float) -> list[Stage]:
        """Those in force at some time in the span. The first stands for all time before zero too."""
        self._cover(start, stop)
        first = max(bisect_right(self._stages, start, key=_AT) - 1, 0)
        return self._stages[first : max(bisect_right(self._stages, stop, key=_AT), 1)]

    def truths(self, after: float, through: float) -> list[Truth]:
        self._cover(after, through)
        return [truth for truth in self._truths if after < truth.t_emit <= through]

    def _rewind(self) -> None:
        self._heart = PacedHeart(self._script.seed)
        self._coming = stages(self._script)
        self._next = next(self._coming, None)
        self._stages: list[Stage] = []
        self._truths: list[Truth] = []
        self._failures: tuple[str, ...] = ()  # of the pacemaker as it is now set, seen so far
        self._spikes_seen = 0
        self._kept_from, self._reached = -math.inf, -math.inf

    def _cover(self, start: float, stop: float) -> None:
        if start < self._kept_from:
            self._rewind()
        stop = max(stop, 0.0) + NOTICE_S  # a beat may yet turn out to be a pseudofusion
        while self._reached < stop:
            self._advance(min(stop, max(self._reached, 0.0) + _KEPT_S))
            if (old := min(start, self._reached) - _KEPT_S) > max(self._kept_from, 0.0) + _KEPT_S / 4:
                self._forget(old)

    def _advance(self, to: float) -> None:
        while self._next and self._next.at - NOTICE_S <= to:
            if self._stages:
                self._run(math.inf, self._next.at)
            self._enter(self._next)
            self._next = next(self._coming, None)
        self._run(to, math.inf)
        self._reached = to

    def _enter(self, stage: Stage) -> None:
        before, state = self._stages[-1] if self._stages else None, stage.state
        rested = not before or not before.rate or self._heart.last_beat == -math.inf
        if before and (before.state.rhythm, before.state.pacemaker) != (state.rhythm, state.pacemaker):
            self._failures = ()
        self._truth = Truth(
            t=stage.at if rested else self._heart.last_beat,
            t_emit=stage.at,
            rhythm=state.rhythm,
            rate=stage.rate,
            shows=stage.shows + self._failures,
            regular=stage.regular,
        )
        self._truths.append(self._truth)
        self._stages.append(stage)
        self._heart.enter(stage.at, state, stage.chest, rested=rested)

    def _run(self, until: float, step_at: float) -> None:
        """Run the heart, and tell of the first spike that fails in each way."""
        self._heart.run(until, step_at)
        spikes = self._heart.events.spikes
        for spike in spikes[self._spikes_seen :]:
            if spike.finding != "normal" and (failure := f"pacer_{spike.finding}") not in self._failures:
                self._failures += (failure,)
                shows, t_emit = (*self._truth.shows, failure), max(spike.t, self._truth.t_emit)
                self._truth = replace(self._truth, t=spike.t, t_emit=t_emit, shows=shows)
                self._truths.append(self._truth)
        self._spikes_seen = len(spikes)

    def _forget(self, before: float) -> None:
        kept = self._heart.events
        for events in (kept.beats, kept.p_waves, kept.spikes):
            del events[: bisect_left(events, before, key=_T)]
        del self._truths[: bisect_left(self._truths, before, key=_T_EMIT)]
        del self._stages[: max(bisect_right(self._stages, before, key=_AT) - 1, 0)]
        self._kept_from, self._spikes_seen = before, len(kept.spikes)
