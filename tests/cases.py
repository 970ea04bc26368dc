"""Play a patient, or bare samples, through the whole monitor in virtual time."""

import numpy as np

from bedside import monitor, settings
from bedside.plan import Plan
from bus.messages import Alarm, Beat, Timing, Vitals
from bus.signals import Channel, Role, Signal
from simulator.patient.script import Script, State, Step
from simulator.patient.source import Patient
from simulator.playback import Playback
from simulator.source import Source


class Log(list):
    def of(self, kind):
        return [message for message in self if isinstance(message, kind)]

    def alarms(self, state="raised", condition=None):
        return [a for a in self.of(Alarm) if a.state == state and condition in (None, a.condition)]

    def raised(self):
        return [alarm.condition for alarm in self.alarms()]

    def first(self, condition, state="raised"):
        return self.alarms(state, condition)[0]

    def states(self, condition):
        return [alarm.state for alarm in self.of(Alarm) if alarm.condition == condition]

    def vitals_at(self, t):
        return next(vitals for vitals in self.of(Vitals) if vitals.t == t)

    def beat_times(self):
        return np.array([beat.t for beat in self.of(Beat)])

    def timing(self, condition):
        return [timing for timing in self.of(Timing) if timing.condition == condition][-1]


class Arrays(Source):
    """`signals` is {role: (fs, samples)}."""

    name = "bed"

    def __init__(self, signals, rails=None):
        self._data = {role: np.atleast_2d(np.asarray(x, np.float32)) for role, (_, x) in signals.items()}
        self.signals = tuple(
            Signal(role, fs, tuple(Channel(f"{role}{i}", rails) for i in range(len(self._data[role]))))
            for role, (fs, _) in signals.items()
        )
        self.duration_s = max(self._data[s.role].shape[1] / s.fs for s in self.signals)

    def read(self, role, start, stop):
        held = self._data[role][:, start:stop]
        return np.pad(held, ((0, 0), (0, stop - start - held.shape[1])), constant_values=np.nan)


def script(first=None, *steps, **fields):
    """Each step is (at, state)."""
    return Script(first=first or State(), steps=tuple(Step(*step) for step in steps), **fields)


def ecg_of(patient, duration_s):
    return Patient(patient).read(Role.ECG, 0, round(duration_s * patient.fs)).copy()


def play(source, duration_s=None, *assignments, block_s=60.0):
    if isinstance(source, Script):
        source = Patient(source)
    playbacks = [Playback(source, source.name, duration_s=duration_s)]
    run = Plan(settings=settings.load(None, assignments)).run(playbacks)
    return Log(monitor.messages(run, playbacks, block_s=block_s))


def save(path, patient, duration_s):
    ecg = ecg_of(patient, duration_s)
    rows = np.column_stack([np.arange(ecg.shape[1]) / patient.fs, *ecg])
    np.savetxt(path, rows, "%.4f", ",", header="time (s),II (mV),V (mV)", comments="")
    return path
