"""Draws the heart's events as an ECG."""

import math

import numpy as np

from bus.signals import Channel, Role, Signal
from simulator.bench import front_end
from simulator.patient import waves
from simulator.patient.chronicle import Chronicle
from simulator.patient.events import Heartbeat, PWave
from simulator.patient.rhythms import RHYTHMS
from simulator.patient.script import Pacemaker, Script
from simulator.patient.track import Track
from simulator.patient.waves import Array

_LONGEST_S = 1.0  # no wave or tail lasts longer
_SPIKE_MV = {"unipolar": 20.0, "bipolar": 4.0}
_SIGNS = {"positive": 1, "negative": -1}
_SPIKE_AXES = {"atrium": (0.5, 0.6, -0.35), "ventricle": (-0.3, 1.0, 0.7)}  # in I, II and V
_ATRIAL_HZ, _VENTRICULAR_HZ = 6.5, 5.0  # the usual dominant frequencies of fibrillation
_ATRIAL_RMS = 0.3  # of the P wave's size


class EcgTrack(Track):
    def __init__(self, script: Script, chronicle: Chronicle) -> None:
        super().__init__(script, chronicle, Signal(Role.ECG, script.fs, tuple(map(Channel, script.leads))))
        self._body = body = waves.Body(script.who, script.variety, script.leads)
        self._axes = {
            chamber: body.bumps(body.own(chamber, ((0, 0, *axis),))).sizes_mv
            for chamber, axis in _SPIKE_AXES.items()
        }

    def p_wave(self, wave: PWave, t: Array) -> Array:
        """That wave alone, as (leads, time)."""
        state, size_mv = wave.state, wave.state.p_mv
        shape: str = "usual" if wave.kind == "sinus" else wave.kind
        if wave.kind == "premature":
            shape, size_mv = state.pac_shape, size_mv * state.pac_size
        return waves.atrial(shape, self._body, round(wave.t - wave.start, 6), size_mv).at(t - wave.t)

    def _draw(self, t: Array, number: int) -> Array:
        mv = self._chance(number).standard_normal((len(self.signal.channels), len(t)))
        for stage, part in self._staged(t):
            state, rhythm = stage.state, RHYTHMS[stage.state.rhythm]
            mv[:, part] *= state.noise_mv
            if rhythm.atria == "fibrillation":
                mv[:, part] += _ATRIAL_RMS * state.p_mv * self._fibrillation(t[part], _ATRIAL_HZ)
            if rhythm.fibrillation_mv:
                size_mv = rhythm.fibrillation_mv * state.qrs_mv
                mv[:, part] += size_mv * self._fibrillation(t[part], _VENTRICULAR_HZ)

        def span(start: float, stop: float) -> slice:
            first, last = (
                max(math.ceil(edge * self.signal.fs) - number * len(t), 0) for edge in (start, stop)
            )
            return slice(first, last)

        events = self._chronicle.events(t[0] - _LONGEST_S, t[-1] + _LONGEST_S / 4)
        for wave in events.p_waves:
            part = span(wave.start - 0.02, 2 * wave.end - wave.t)
            mv[:, part] += self.p_wave(wave, t[part])
        for beat in events.beats:
            part = span(beat.t - waves.BEFORE_S, beat.t + 0.55 * max(waves.stretch(beat.cycle_s), 0.7))
            mv[:, part] += self._beat(beat, t[part] - beat.t)
        for spike in events.spikes:
            if spike.finding != "not_pacing":
                pulse, size_mv = _pulse(spike.state.pacemaker)
                part = span(spike.t, spike.t + pulse.length_s(self.signal.fs))
                trace = front_end.recorded(pulse, t[part] - spike.t, self.signal.fs)
                mv[:, part] += size_mv * self._axes[spike.chamber] * trace
        return mv

    def _beat(self, beat: Heartbeat, t: Array) -> Array | float:
        state = beat.state
        mv: Array | float = 0.0
        for shape, weight in beat.shapes:
            if shape == "ec13":
                mv = mv + weight * waves.ec13(t, state)
            else:
                bumps = waves.ventricular(
                    shape, self._body, beat.cycle_s, state.qrs_s, state.qrs_mv, state.t_mv
                )
                mv = mv + weight * bumps.at(t)
        return mv

    def _fibrillation(self, t: Array, usual_hz: float) -> Array:
        """Wavefronts that wander in rate and size, and beat against each other. About 1 rms in lead II."""
        rng = np.random.default_rng([self._script.seed, round(10 * usual_hz)])
        hz = usual_hz * rng.uniform(0.88, 1.12) * np.array([[1.0], [0.81], [1.23], [1.62]])
        slow = np.sin(2 * np.pi * (rng.uniform(0.08, 0.7, (3, 4, 1)) * t + rng.random((3, 4, 1))))
        phase = 2 * np.pi * hz * t + 1.5 * slow[0] + 1.1 * slow[1]
        fronts = (1 + 0.45 * slow[2]) * (np.sin(phase) + 0.18 * np.sin(2 * phase + 1))
        axes = np.array([[0.5, -0.5, 0.4, 0.15], [1.15, 0.45, 0.4, 0.2], [-0.7, 0.7, -0.6, 0.25]])
        return np.asarray(self._body.seen(axes) @ fronts)


def _pulse(device: Pacemaker) -> tuple[front_end.Pulse, float]:
    """Its pulse at a height of 1, so that one filtering serves all sizes, and its true height."""
    tail = device.tail * device.width_s / device.tail_s
    size_mv = _SPIKE_MV[device.polarity] if device.spike_mv is None else device.spike_mv
    return front_end.Pulse(1.0, device.width_s, tail, device.tail_s), _SIGNS[device.sign] * size_mv
