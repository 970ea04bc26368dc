"""EEG over the motor cortex, with a mu rhythm that imagining a grasp of the right hand suppresses.

A few sources are mixed onto the scalp. The person decides where they lie and at what frequency they idle;
the seed, which stands for the recording, shifts the cap, the electrodes' gains and the sources' strengths.
"""

import math
import random

import numpy as np

from bus.messages import Annotation
from bus.signals import Channel, Role, Signal
from simulator.patient.chronicle import Chronicle
from simulator.patient.script import Script
from simulator.patient.track import Track
from simulator.patient.waves import Array

TRIAL_S = 8.0  # from cue to cue
_FIRST_CUE_S = 4.0
_IMAGERY_S = 4.0  # after a cue to move
_REACTION_S = 0.5  # the mu rhythm takes this long to fade, and to return
_FS = 125.0

# Right and forward of the vertex, in steps of the 10-20 system.
ELECTRODES = {
    "F3": (-0.8, 1.0), "F4": (0.8, 1.0), "C3": (-1.0, 0.0), "Cz": (0.0, 0.0), "C4": (1.0, 0.0),
    "P3": (-0.8, -1.0), "Pz": (0.0, -1.0), "P4": (0.8, -1.0),
}  # fmt: skip
# Place and rms µV: the mu of the left hand area and the right, occipital alpha, then background.
_SOURCES = np.array(
    [(-1, 0, 9), (1, 0, 8), (0, -1.7, 14), (-1, 1, 8), (1, 1, 8), (0, 0, 8), (-1, -1, 7), (1, -1, 7)], float
)
_RHYTHMIC = 3
_ELECTRODE_UV = 2.0
_TAPS = 128  # a second of filter, for lines about 2 Hz wide


def is_move(seed: int, trial: int) -> bool:
    """Each four trials hold two of each class, in a random order."""
    return random.Random(f"{seed} {trial // 4}").sample(range(4), 4)[trial % 4] < 2


class EegTrack(Track):
    chunk_s = (1024 - _TAPS) / _FS  # with the filter's memory, a quick length to transform

    def __init__(self, script: Script, chronicle: Chronicle) -> None:
        super().__init__(script, chronicle, Signal(Role.EEG, _FS, tuple(map(Channel, ELECTRODES))))
        person, recording = np.random.default_rng([script.who, 1]), np.random.default_rng([script.seed, 2])
        places = _SOURCES[:, :2] + person.normal(0, 0.18, (len(_SOURCES), 2))
        cap = np.array(list(ELECTRODES.values())) + recording.normal(0, 0.06, 2)
        reach = np.exp(-((cap[:, None] - places) ** 2).sum(axis=2) / (2 * person.uniform(0.65, 0.85) ** 2))
        gains = recording.lognormal(0, 0.06, (len(cap), 1))
        self._mixing = gains * reach * _SOURCES[:, 2] * recording.lognormal(0, 0.1, len(_SOURCES))
        mu_hz = person.uniform(10, 12.5) + recording.normal(0, 0.2)
        self._filters = np.fft.rfft(_filters(mu_hz, person.uniform(9, 10.5)), self._size + _TAPS)

    def cues(self, after: float, through: float) -> list[Annotation]:
        cues = []
        for trial in range(max(trial_at(max(after, 0.0)), 0), trial_at(through) + 1):
            t = _FIRST_CUE_S + trial * TRIAL_S
            if after < t <= through and (trials := self._trials(t)) != "none":
                name = "move" if is_move(self._script.seed, trial) else "rest"
                cues.append(Annotation(t=t, t_emit=t, text="cue" if trials == "blind" else name))
        return cues

    def _trials(self, t: float) -> str:
        return self._chronicle.stages(t, t)[0].state.brain.trials

    def _draw(self, t: Array, number: int) -> Array:
        # The filters reach back into the noise of the chunk before, so that the chunks join.
        chance = self._chance(number + 1)
        lead_in = self._chance(number).standard_normal((len(_SOURCES), _TAPS))
        lead_out = chance.standard_normal((len(_SOURCES), _TAPS))
        white = np.hstack([lead_in, chance.standard_normal((len(_SOURCES), len(t) - _TAPS)), lead_out])
        sources = np.fft.irfft(np.fft.rfft(white) * self._filters)[:, _TAPS:]
        lost = self._suppression(t)
        sources[0] *= 1 - lost
        sources[1] *= 1 - lost / 4  # the same side of the brain takes a small part
        return np.asarray(
            self._mixing @ sources + _ELECTRODE_UV * chance.standard_normal((len(ELECTRODES), len(t)))
        )

    def _suppression(self, t: Array) -> Array:
        grid = np.arange(math.floor(t[0] / _REACTION_S) - 1, t[-1] / _REACTION_S + 1) * _REACTION_S
        lost = np.zeros(len(grid))
        for stage, part in self._staged(grid):
            lost[part] = stage.state.brain.suppression * stage.state.brain.imagery
        for trial in range(max(trial_at(grid[0]), 0), trial_at(grid[-1]) + 1):
            cue = _FIRST_CUE_S + trial * TRIAL_S
            brain = self._chronicle.stages(cue, cue)[0].state.brain
            if brain.trials != "none" and is_move(self._script.seed, trial):
                lost[(grid >= cue) & (grid < cue + _IMAGERY_S)] = brain.suppression
        return np.asarray(np.interp(t - _REACTION_S, grid, lost))


def trial_at(t: float) -> int:
    return math.floor((t - _FIRST_CUE_S) / TRIAL_S)


def _filters(mu_hz: float, alpha_hz: float) -> Array:
    """For each source, the taps that turn white noise into it, at unit power."""
    hz = np.fft.rfftfreq(_TAPS, 1 / _FS)

    def line(centre_hz: float, width_hz: float) -> Array:
        return np.asarray(np.exp(-0.5 * ((hz - centre_hz) / width_hz) ** 2))

    mu = line(mu_hz, 1.1) + 0.3 * line(2 * mu_hz, 2.0)
    background = hz / (1 + hz**2) ** 0.85
    gains = np.array([mu, mu, line(alpha_hz, 1.0), *[background] * (len(_SOURCES) - _RHYTHMIC)])
    taps = np.fft.fftshift(np.fft.irfft(gains), axes=1) * np.hanning(_TAPS)
    return np.asarray(taps / np.linalg.norm(taps, axis=1, keepdims=True))
