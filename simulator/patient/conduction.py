"""The heart's own electrics: a sinus node, an A-V node, ectopic foci, and tissue that must recover.

Each is a timer, and the earliest fires. Times here are the starts of waves; a beat is recorded at its peak.
"""

import math
import random
from collections import deque
from collections.abc import Callable
from typing import Literal

from simulator.patient import waves
from simulator.patient.events import Events, Heartbeat, PWave
from simulator.patient.rhythms import RHYTHMS
from simulator.patient.script import Chamber, State

NOTICE_S = 0.5  # no wave starts longer than this before the R peak that it leads to
FIRST_BEAT_S = 0.4  # after a standstill: leaves room for its P wave
_FLUTTER_RATE = 300.0
_FLUTTER_PR_S = 0.26
_COUPLING = 0.6  # a premature ventricular beat comes at this share of the cycle
_CONCEALED = 0.75  # and blocks the node from below for this share, which makes the pause compensatory
_PVC_RISE_S = waves.rise_s("ventricular", State())
_TWIST_BEATS = 22  # torsades turns once about the baseline in so many beats
_SHAPES = {"junctional": "normal", "torsades": "ventricular"}  # the kinds that borrow a shape

Timer = tuple[float, float, Callable[[float], None]]
"""When it fires, how long after that the R peak would come, and what it does."""


class Heart:
    def __init__(self, seed: int) -> None:
        self.events = Events()
        self.last_beat = -math.inf
        self._chance = random.Random(seed)
        self._now = self._last_p = self._last_qrs = -math.inf
        self._ventricles_ready = self._node_ready = -math.inf
        self._arriving: deque[tuple[float, str]] = deque()  # on their way through the node
        self._rhythm = RHYTHMS["asystole"]
        self._twist = 0.0

    def enter(self, at: float, state: State, breath: Callable[[float], float], *, rested: bool) -> None:
        """Take up a state. Its first beat comes one interval after the last, or else at `at`."""
        rhythm = RHYTHMS[state.rhythm]
        self._state, self._breath = state, breath
        paced = rhythm.mode != "off"
        self._cycle_s = 60 / (state.rate or rhythm.rate or state.atrial_rate)
        self._pr_s, self._turn = self._delays(state), 0
        conducted = sum(delay is not None for delay in self._pr_s) / len(self._pr_s)
        self._atrial_s = self._cycle_s * conducted if conducted and not paced else 60 / state.atrial_rate
        self._focus = rhythm.focus or "escape"
        self._focus_s = self._cycle_s if rhythm.focus else 60 / (state.escape_rate or 1e-9)
        self._pac_every = rhythm.pac_every if state.pac_every is None else state.pac_every
        self._pvc_every = rhythm.pvc_every if state.pvc_every is None else state.pvc_every
        self._to_pac, self._to_pvc = self._count(self._pac_every), self._count(self._pvc_every)
        self._to_pause = rhythm.pause_every // 2
        self._rhythm = rhythm
        self._rise_s = waves.rise_s(rhythm.conducted, state)
        self._focus_rise_s = waves.rise_s(_SHAPES.get(self._focus, self._focus), state)

        def first(interval_s: float) -> float:
            return at + FIRST_BEAT_S if rested else max(self.last_beat + interval_s, at)

        self._sinus_at = self._pac_at = self._pvc_at = self._focus_at = math.inf
        if rhythm.atria in ("sinus", "flutter"):
            delay_s = self._pr_s[0]
            if delay_s is None:
                self._sinus_at = max(self._last_p + self._atrial_s, at)
            else:
                self._sinus_at = first(self._cycle_s * self._swing(at)) - self._rise_s - delay_s
        if rhythm.focus:
            self._focus_at = first(self._focus_interval_s(at)) - self._focus_rise_s
        elif state.escape_rate and not rhythm.fibrillation_mv:
            self._focus_at = max((at if rested else self._last_qrs) + self._focus_s, at)
        self._node_ready = -math.inf
        self._ventricles_ready = min(self._ventricles_ready, self._last_qrs + self._refractory_s())

    def run(self, until: float, step_at: float = math.inf) -> None:
        """Fire every timer before `until`, but none whose beat would belong to the state from `step_at`."""
        step_at -= 1e-9  # a beat due exactly then is the new state's, however the sums were rounded
        while True:
            soonest, action = until, None
            for t, lead_s, act in self._timers():
                if t < soonest and t + lead_s < step_at:
                    soonest, action = t, act
            if action is None:
                return
            self._now = max(soonest, self._now)
            action(self._now)

    def _timers(self) -> list[Timer]:
        lead_s = self._atrial_lead_s()
        return [
            (self._arriving[0][0] if self._arriving else math.inf, 0.0, self._arrive),
            (self._sinus_at, lead_s, self._fire_sinus),
            (self._focus_at, self._focus_rise_s, self._fire_focus),
            (self._pac_at, lead_s, self._fire_pac),
            (self._pvc_at, _PVC_RISE_S, self._fire_pvc),
        ]

    # The atria and the node

    def _delays(self, state: State) -> tuple[float | None, ...]:
        rhythm = RHYTHMS[state.rhythm]
        if rhythm.atria == "flutter":
            return (_FLUTTER_PR_S, *[None] * (round(_FLUTTER_RATE * self._cycle_s / 60) - 1))
        quick = min(waves.stretch(self._cycle_s), 1.0)
        return tuple(delay and (state.pr_s or delay * quick) for delay in rhythm.pr_s)

    def _atrial_lead_s(self) -> float:
        delay_s = self._pr_s[self._turn]
        return 0.0 if delay_s is None else delay_s + self._rise_s

    def _swing(self, t: float) -> float:
        """Breathing in hurries the sinus node, and no two cycles are quite alike."""
        share = self._state.variability
        return 1 + share * (self._chance.uniform(-0.3, 0.3) - self._breath(t)) if share else 1.0

    def _fire_sinus(self, t: float) -> None:
        self._excite_atria(t, "flutter" if self._rhythm.atria == "flutter" else "sinus")
        self._to_pause -= 1
        if self._to_pause == 0:
            self._sinus_at = max(self._sinus_at, t + self._state.pause_s)
            self._to_pause = self._count(self._rhythm.pause_every)

    def _fire_pac(self, t: float) -> None:
        self._excite_atria(t, "premature")

    def _excite_atria(self, t: float, kind: Literal["sinus", "premature", "paced", "flutter"]) -> None:
        half_s = self._atrial_s / 2 if kind == "flutter" else waves.p_half_s(self._atrial_s)
        self.events.p_waves.append(PWave(t + half_s, t, kind, self._atrial_s, self._state))
        self._last_p, self._pac_at = t, math.inf
        if kind == "flutter":
            self._sinus_at = t + self._atrial_s
        elif self._rhythm.atria == "sinus":  # any wave resets the node, one from outside after a delay
            self._sinus_at = t + self._atrial_s * (self._swing(t) if kind == "sinus" else 1.1)
        delay_s, self._turn = self._pr_s[self._turn], (self._turn + 1) % len(self._pr_s)
        if delay_s is not None:
            self._arriving.append((t + delay_s, "atrial" if kind == "premature" else self._rhythm.conducted))
        if kind != "paced":
            self._on_own_wave(t, "atrium")

    def _arrive(self, t: float) -> None:
        kind = self._arriving.popleft()[1]
        if t >= self._node_ready and self._own_beat(t, kind, self._rhythm.conducted) and kind != "atrial":
            self._plan_ectopy(t)

    # The ventricles

    def _count(self, every: int) -> int:
        """About `every`, and exactly so for the short patterns that have names."""
        return every + self._chance.randint(-(every // 3), every // 3) if every > 2 else every

    def _plan_ectopy(self, t: float) -> None:
        self._to_pac -= 1
        self._to_pvc -= 1
        if self._pvc_every and self._to_pvc <= 0:
            on_t_s = self._refractory_s() + 0.02
            self._pvc_at = t + (on_t_s if self._rhythm.r_on_t else max(_COUPLING * self._cycle_s, on_t_s))
            self._to_pvc, self._run_left = self._count(self._pvc_every), self._rhythm.pvc_run
        elif self._pac_every and self._to_pac <= 0 and self._rhythm.atria == "sinus":
            self._pac_at = self.last_beat + waves.t_end_s(self._cycle_s) - self._state.pac_overlap_s
            self._to_pac = self._count(self._pac_every)

    def _fire_pvc(self, t: float) -> None:
        self._run_left -= 1
        self._pvc_at = t + 0.5 * waves.stretch(self._cycle_s) if self._run_left else math.inf
        if self._own_beat(t, "ventricular", "ventricular"):
            self._node_ready = t + _CONCEALED * self._cycle_s

    def _focus_interval_s(self, t: float) -> float:
        if self._rhythm.atria == "fibrillation":  # what gets through the node: a floor and a long tail
            return self._focus_s * (0.55 + self._chance.gammavariate(4, 0.45 / 4))
        if self._focus == "torsades":
            return self._focus_s * self._chance.uniform(0.9, 1.1)
        return self._focus_s * self._swing(t)

    def _fire_focus(self, t: float) -> None:
        if not self._own_beat(t, self._focus, _SHAPES.get(self._focus, self._focus)):
            self._focus_at = t + self._focus_interval_s(t)
        elif self._rhythm.focus:
            self._plan_ectopy(t)

    def _refractory_s(self) -> float:
        return min(0.3 * waves.stretch(self._cycle_s), 0.54 * self._cycle_s)

    def _own_beat(self, t: float, kind: str, shape: str) -> bool:
        if t < self._ventricles_ready:
            return False
        blend: tuple[tuple[str, float], ...] = ((shape, 1.0),)
        if kind == "torsades":
            self._twist += 2 * math.pi / _TWIST_BEATS
            blend = ((shape, math.cos(self._twist)), ("twisted", math.sin(self._twist)))
        self._excite_ventricles(t, kind, blend)
        self._on_own_wave(t, "ventricle")
        return True

    def _excite_ventricles(self, t: float, kind: str, blend: tuple[tuple[str, float], ...]) -> None:
        peak = round(t + waves.rise_s(blend[0][0], self._state), 9)
        beat = Heartbeat(peak, kind, peak - self.last_beat, blend, self._prevailing_s(), self._state)
        self.events.beats.append(beat)
        self.last_beat, self._last_qrs, self._ventricles_ready = peak, t, t + self._refractory_s()
        if self._focus_at < math.inf:
            self._focus_at = t + self._focus_interval_s(t)

    def _prevailing_s(self) -> float:
        return self._cycle_s

    def _on_own_wave(self, t: float, chamber: Chamber) -> None:
        """For a pacemaker to listen to."""
