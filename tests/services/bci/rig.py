"""A simulated person's EEG, and the BCI's core driven over it."""

import functools

import msgspec
import numpy as np

from bedside.training.bci.demo import PERSON
from bus.messages import Annotation, Bed, samples
from bus.service import Setup
from bus.settings import BciSettings, Settings
from bus.signals import Channel, Role, Signal
from services.bci import SERVICE
from simulator.patient.eeg import ELECTRODES
from simulator.patient.script import Brain, Script, State, Step
from simulator.patient.source import Patient
from tests.drive import drive

FS = 125.0
NAMES = tuple(ELECTRODES)


def person(seed, *imagery, trials="none", who=PERSON):
    """Each of `imagery` is a start and a stop."""
    steps = [
        Step(at, State(brain=Brain(imagery=at == span[0], trials=trials))) for span in imagery for at in span
    ]
    first = State(brain=Brain(trials=trials))
    return Script(seed=seed, person=who, signals=(Role.EEG,), first=first, steps=tuple(steps))


@functools.cache
def _recorded(script, duration_s):
    patient = Patient(script)
    cues = [event for event in patient.events(-1, duration_s) if isinstance(event, Annotation)]
    return patient.read(Role.EEG, 0, round(duration_s * FS)), cues


def recorded(script, duration_s):
    eeg, cues = _recorded(script, duration_s)
    return eeg.copy(), list(cues)


def settings(model="demo", **fields):
    return Settings(bci=BciSettings(model=str(model), **fields))


def signal(names=NAMES, fs=FS):
    return Signal(Role.EEG, fs, tuple(map(Channel, names)))


def decode(eeg, cues=(), *, names=NAMES, fs=FS, block_s=10.0, **fields):
    def make_core(setup):
        return SERVICE.make_core(Setup(Bed("bed", (signal(names, fs),)), setup.settings))

    return drive(
        make_core, {Role.EEG: (fs, eeg)}, block_s=block_s, findings=cues, settings=settings(**fields)
    )


def restarted(eeg, cues, at_s):
    core = SERVICE.make_core(Setup(Bed("bed", (signal(),)), settings(), at_s, at_s))
    index = round(at_s * FS)
    inputs = [*(cue for cue in cues if cue.t >= at_s), samples("bed", signal(), index, eeg[:, index:])]
    return core.step(inputs, eeg.shape[1] / FS)


def of(kind, said):
    return [message for message in said if isinstance(message, kind)]


def retold(cues, text):
    return [msgspec.structs.replace(cue, text=text(cue.text)) for cue in cues]


def share_right(decisions, cues):
    truth = {cue.t: cue.text for cue in cues}
    return np.mean([decision.decision == truth[decision.t] for decision in decisions])
