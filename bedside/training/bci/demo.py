"""The decoder that `bci.model=demo` selects. `python -m bedside.training.bci.demo` writes it anew."""

from bedside.training import bci
from bedside.training.bci import lessons
from bus.signals import Role
from services.bci.decoder import DEMO, Decoder
from simulator.patient.script import Brain, Script, State
from simulator.patient.source import Patient
from simulator.playback import Playback

PERSON = 0
_SEEDS = (9001, 9002, 9003)  # the earlier recordings, far from any seed that a demo is likely to play
_RECORDING_S = 324.0  # 40 trials


def decoder() -> Decoder:
    state = State(brain=Brain(trials="labelled"))
    scripts = [Script(seed=seed, person=PERSON, signals=(Role.EEG,), first=state) for seed in _SEEDS]
    playbacks = [Playback(Patient(script), script.name, duration_s=_RECORDING_S) for script in scripts]
    return bci.fit(lessons.read(playbacks, ("move", "rest"), "recentred"), "recentred")


if __name__ == "__main__":
    DEMO.write_bytes(decoder().to_json())
