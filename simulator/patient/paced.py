"""A heart with a pacemaker's leads in it: what the device senses, and what its spikes do."""

import math
from collections import deque
from collections.abc import Callable

from msgspec.structs import replace

from simulator.patient import pacemaker, waves
from simulator.patient.conduction import FIRST_BEAT_S, Heart, Timer
from simulator.patient.events import Spike
from simulator.patient.script import Chamber, State

_ATRIAL_REFRACTORY_S = 0.2
_FUSION_S = 0.06  # a wave of the heart's own that comes this soon after a spike still excites its share
_SENSED_FIBRILLATION_MV = 0.2  # coarse fibrillation inhibits a demand pacemaker, and fine does not


class PacedHeart(Heart):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._device: pacemaker.Timers | None = None
        self._sensing: deque[tuple[float, Chamber]] = deque()  # waves on their way to a lead

    def enter(self, at: float, state: State, breath: Callable[[float], float], *, rested: bool) -> None:
        super().enter(at, state, breath, rested=rested)
        mode = pacemaker.mode_of(state)
        self._entered = at
        self._paced_shape = "biventricular" if mode == "biv" else "paced"
        self._paced_rise_s = waves.rise_s(self._paced_shape, state)
        if mode == "off":
            self._device = None
            self._sensing.clear()
        elif self._device and self._device.mode == mode:
            self._device.program(state)
        else:
            lead_s = self._atrial_lead_s() if mode == "aai" else self._paced_rise_s
            if not rested:
                start = self.last_beat - lead_s if self._rhythm.mode != "off" else self._last_own(mode)
            elif self._rhythm.mode != "off":
                start = at + FIRST_BEAT_S - lead_s - 60 / pacemaker.rate_of(state)
            else:
                start = at
            self._device = pacemaker.Timers(state, start, self._chance)

    def _last_own(self, mode: str) -> float:
        return (self._last_p if mode == "aai" else self._last_qrs) + pacemaker.SENSE_S

    def _timers(self) -> list[Timer]:
        timers = super()._timers()
        if self._device:
            if self._sensing:
                timers.append((self._sensing[0][0], 0.0, self._sense))
            t, chamber = self._device.due()
            lead_s = self._paced_rise_s if chamber == "ventricle" else self._atrial_lead_s()
            timers.append((max(t, self._entered - lead_s), lead_s, self._pace))
        return timers

    def _prevailing_s(self) -> float:
        return min(self._cycle_s, self._device.interval_s) if self._device else self._cycle_s

    def _on_own_wave(self, t: float, chamber: Chamber) -> None:
        if self._device:
            self._sensing.append((t + pacemaker.SENSE_S, chamber))

    def _sense(self, t: float) -> None:
        assert self._device
        self._device.sense(t, self._sensing.popleft()[1])

    def _pace(self, t: float) -> None:
        device, state = self._device, self._state
        assert device
        chamber = device.due()[1]
        if self._rhythm.fibrillation_mv > _SENSED_FIBRILLATION_MV and device.mode != "voo":
            device.restart(t, chamber, sensed=True)
            return
        if device.withholds(t, chamber):
            self.events.spikes.append(Spike(t, chamber, "not_pacing", False, state))
            return
        excitable = self._excitable(t, chamber)
        failed = excitable and device.fails("non_capture", chamber)
        spike = Spike(t, chamber, "non_capture" if failed else "normal", excitable and not failed, state)
        if device.overlooked(chamber) or self._rhythm.fibrillation_mv:
            spike = replace(spike, finding="non_sense")
        device.restart(t, chamber)
        self.events.spikes.append(spike)
        if chamber == "atrium":
            if spike.captured:
                self._excite_atria(t, "paced")
            return
        if device.mode == "biv" and state.pacemaker.vv_delay_s:
            self.events.spikes.append(replace(spike, t=t + state.pacemaker.vv_delay_s))
        if spike.captured:
            self._capture(t)
        elif t - self._last_qrs <= pacemaker.SENSE_S and self.events.beats[-1].label == "N":
            self.events.beats[-1] = replace(self.events.beats[-1], kind="pseudofusion")

    def _excitable(self, t: float, chamber: Chamber) -> bool:
        if self._rhythm.fibrillation_mv:
            return False
        if chamber == "ventricle":
            return t >= self._ventricles_ready
        return self._rhythm.atria in ("sinus", "still") and t >= self._last_p + _ATRIAL_REFRACTORY_S

    def _capture(self, t: float) -> None:
        """The paced wave has the ventricles to itself, or shares them with one that was about to start."""
        own_at, own = self._arriving[0][0] if self._arriving else math.inf, self._rhythm.conducted
        if self._focus_at < own_at:
            own_at, own = self._focus_at, self._focus if self._focus in waves.COMPLEXES else "normal"
        if own_at - t < _FUSION_S and t >= self._node_ready:
            paced = 0.3 + 0.6 * (own_at - t) / _FUSION_S
            self._excite_ventricles(t, "fusion", ((self._paced_shape, paced), (own, 1 - paced)))
        else:
            self._excite_ventricles(t, self._paced_shape, ((self._paced_shape, 1.0),))
        if self._pvc_at == math.inf:
            self._plan_ectopy(t)
