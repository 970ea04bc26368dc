"""A pacemaker's timers. It knows the heart only by what it senses.

Timing is ventricular-based: each ventricular event starts the escape interval, and a dual-chamber device
paces the atrium one A-V delay before that runs out. In AAI the atrium starts it.
"""

import random

from simulator.patient.rhythms import RHYTHMS, Mode
from simulator.patient.script import Chamber, PacerFault, State

SENSE_S = 0.04  # a wave takes this long to reach the lead, and a spike in that time is pseudofusion
_BLIND_S = 0.25  # after the event that starts a cycle: the refractory period of both amplifiers
_DEFAULT_RATE = 60.0


def mode_of(state: State) -> Mode:
    return state.pacemaker.mode or RHYTHMS[state.rhythm].mode


def rate_of(state: State) -> float:
    rhythm = RHYTHMS[state.rhythm]
    return state.pacemaker.rate or (_DEFAULT_RATE if rhythm.mode == "off" else state.rate or rhythm.rate)


class Timers:
    def __init__(self, state: State, cycle_start: float, chance: random.Random) -> None:
        self._chance = chance
        self._cycle_start = cycle_start
        self._after_sensing = False
        self._atrium_at: float | None = None  # the atrial event of this cycle
        self._unsensed: set[Chamber] = set()
        self.program(state)

    def program(self, state: State) -> None:
        self._settings = state.pacemaker
        self.mode = mode_of(state)
        self.interval_s = 60 / rate_of(state)
        self._escape_s = 60 / max(rate_of(state) - self._settings.hysteresis, 5)
        self._main: Chamber = "atrium" if self.mode == "aai" else "ventricle"
        # A dual-chamber device switches to VVI rather than follow flutter or fibrillation.
        self._dual = self.mode in ("ddd", "biv") and RHYTHMS[state.rhythm].atria in ("sinus", "still")

    def due(self) -> tuple[float, Chamber]:
        """The next spike, unless something is sensed first."""
        end = self._cycle_start + (self._escape_s if self._after_sensing else self.interval_s)
        if not self._dual:
            return end, self._main
        if self._atrium_at is None:
            return end - self._settings.av_delay_s, "atrium"
        soonest = self._cycle_start + min(60 / self._settings.max_rate, self.interval_s)
        return max(self._atrium_at + self._settings.av_delay_s, soonest), "ventricle"

    def sense(self, t: float, chamber: Chamber) -> None:
        """A wave of the heart's own reaches a lead."""
        listening = chamber == self._main or (self._dual and self._atrium_at is None)
        if not listening or t < self._cycle_start + _BLIND_S:
            return
        if self.mode == "voo" or self.fails("non_sense", chamber):
            self._unsensed.add(chamber)
        else:
            self.restart(t, chamber, sensed=True)

    def withholds(self, t: float, chamber: Chamber) -> bool:
        """Whether the spike that is due fails to come. If so the timers run on."""
        if self.fails("not_pacing", chamber):
            self.restart(t, chamber)
        elif self.fails("oversensing", chamber):
            # It took something for a beat, at some time since it began to listen.
            listening = min(self._cycle_start + _BLIND_S, t)
            self.restart(self._chance.uniform((listening + t) / 2, t), chamber, sensed=True)
        else:
            return False
        return True

    def overlooked(self, chamber: Chamber) -> bool:
        """Whether a beat that should have put off this spike went unsensed."""
        return chamber in self._unsensed

    def restart(self, t: float, chamber: Chamber, *, sensed: bool = False) -> None:
        self._unsensed.discard(chamber)
        if chamber == self._main:
            self._cycle_start, self._after_sensing, self._atrium_at = t, sensed, None
            self._unsensed.clear()
        else:
            self._atrium_at = t

    def fails(self, fault: PacerFault, chamber: Chamber) -> bool:
        settings = self._settings
        faulty = settings.fault_chamber if self._dual else self._main
        return settings.fault == fault and chamber == faulty and self._chance.random() < settings.fault_share
