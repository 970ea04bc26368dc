"""A synthetic patient as something to play. The same script always gives the same samples."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from bus.messages import Message
from bus.signals import Block, Role
from simulator.patient import eeg, lungs, pacemaker
from simulator.patient.chronicle import Chronicle
from simulator.patient.ecg import EcgTrack
from simulator.patient.events import Heartbeat, PWave, Spike
from simulator.patient.pulse import PulseRateTrack, PulseTrack
from simulator.patient.script import Script
from simulator.patient.track import Track
from simulator.patient.waves import Array
from simulator.source import Source

_AHEAD_S = 2.0  # it looks this far ahead for news, since a live run asks at every tick

_TRACKS: dict[Role, Callable[[Script, Chronicle], Track]] = {
    Role.ECG: EcgTrack,
    Role.PLETH: partial(PulseTrack, role=Role.PLETH),
    Role.ABP: partial(PulseTrack, role=Role.ABP),
    Role.RESP: lungs.RespTrack,
    Role.SPO2: lungs.Spo2Track,
    Role.PULSE: PulseRateTrack,
    Role.EEG: eeg.EegTrack,
}


class Patient(Source):
    """Besides samples it offers the truth behind them, from `start` up to `stop` seconds, for scoring."""

    def __init__(self, script: Script) -> None:
        self.name = script.name
        self.duration_s = math.inf
        self.script = script
        self._chronicle = Chronicle(script)
        self._tracks = {
            role: make(script, self._chronicle) for role, make in _TRACKS.items() if role in script.signals
        }
        self.signals = tuple(track.signal for track in self._tracks.values())
        # After the last step only a pacemaker or a cue can bring news.
        last_at, last = (script.steps[-1].at, script.steps[-1].state) if script.steps else (0.0, script.first)
        endless = script.repeat_s or pacemaker.mode_of(last) != "off" or last.brain.trials != "none"
        self._quiet_from = math.inf if endless else last_at
        self._no_news = (0.0, 0.0)

    def read(self, role: Role, start: int, stop: int) -> Block:
        return self._tracks[role].read(start, stop)

    def events(self, after: float, through: float) -> list[Message]:
        through = min(through, self._quiet_from)
        since, until = self._no_news
        if (since <= after and through <= until) or through <= after:
            return []
        ahead = through + _AHEAD_S
        due: list[Message] = [*self._chronicle.truths(after, ahead)]
        if isinstance(track := self._tracks.get(Role.EEG), eeg.EegTrack):
            due += track.cues(after, ahead)
        later = [message.t_emit for message in due if message.t_emit > through]
        self._no_news = through, math.nextafter(min(later), 0.0) if later else ahead
        return sorted((one for one in due if one.t_emit <= through), key=lambda message: message.t_emit)

    def beats(self, start: float, stop: float) -> list[Heartbeat]:
        return self._chronicle.events(start, stop).beats

    def spikes(self, start: float, stop: float) -> list[Spike]:
        """Those that came."""
        return [
            spike for spike in self._chronicle.events(start, stop).spikes if spike.finding != "not_pacing"
        ]

    def missed_spikes(self, start: float, stop: float) -> list[Spike]:
        """Those that were due and did not come."""
        return [
            spike for spike in self._chronicle.events(start, stop).spikes if spike.finding == "not_pacing"
        ]

    def p_waves(self, start: float, stop: float) -> list[PWave]:
        return self._chronicle.events(start, stop).p_waves

    def p_wave_mv(self, wave: PWave, t: Array) -> Array:
        """That wave alone at the times `t`, as (leads, time)."""
        return EcgTrack(self.script, self._chronicle).p_wave(wave, np.asarray(t, float))

    def in_apnea(self, t: float) -> bool:
        return lungs.in_apnea(self._chronicle.stages(t, t)[0], t)

    def imagines(self, cue_t: float) -> bool:
        """Whether the cue at that time is one to move."""
        return eeg.is_move(self.script.seed, eeg.trial_at(cue_t))
