"""Every signal fault: one row, and one function that gives the spoiled samples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from bus.signals import Channel, Role
from simulator.faults import noise
from simulator.patient.waves import Array


@dataclass(frozen=True)
class Patch:
    """The samples that a fault falls on."""

    x: Array
    """(channels, time)."""
    index: npt.NDArray[np.int64]
    t: Array
    """Seconds since the fault began."""
    channels: tuple[Channel, ...]
    keys: npt.NDArray[np.uint64]
    """For each channel, the seed of its noise."""
    size: float
    """In the signal's own unit, if the fault adds to it."""
    hz: float

    def white(self) -> Array:
        return noise.white(self.keys, self.index)

    def smooth(self, hz: float) -> Array:
        return noise.smooth(self.keys, self.t, hz)

    def turns(self) -> Array:
        """Cycles of `hz`, from another phase in each channel."""
        return np.asarray(self.hz * self.t + (self.keys % np.uint64(360))[:, None] / 360)


@dataclass(frozen=True)
class Kind:
    name: str
    description: str
    spoil: Callable[[Patch], Array]
    size: float = 0.0
    """Where the fault gives none. The description says what it measures."""
    hz: float = 0.0
    roles: tuple[Role, ...] = (Role.ECG,)


def _missing(patch: Patch) -> Array:
    return np.full_like(patch.x, np.nan)


def _lead_off(patch: Patch) -> Array:
    rails = [[channel.rails[1] if channel.rails else np.nan] for channel in patch.channels]
    return np.broadcast_to(rails, patch.x.shape)


def _sine(patch: Patch) -> Array:
    return np.asarray(patch.x + patch.size * np.sin(2 * np.pi * patch.turns()))


def _drift(patch: Patch) -> Array:
    wander = 0.8 * np.sin(2 * np.pi * patch.turns()) + 0.2 * patch.smooth(patch.hz)
    return np.asarray(patch.x + patch.size * np.minimum(patch.t * patch.hz * 2, 1) * wander)


def _muscle(patch: Patch) -> Array:
    hiss = 0.75 * patch.smooth(70) - 0.3 * patch.smooth(15) + 0.5 * patch.white()
    return np.asarray(patch.x + patch.size * hiss * (1 + 0.3 * patch.smooth(1)))


def _motion(patch: Patch) -> Array:
    jolts = 0.4 * patch.smooth(7) * patch.smooth(0.8)
    return np.asarray(patch.x + patch.size * (0.75 * patch.smooth(1.2) + 0.5 * patch.smooth(3) + jolts))


def _clipping(patch: Patch) -> Array:
    return np.clip(patch.x, -patch.size, patch.size)


def _gain(patch: Patch) -> Array:
    return patch.x * patch.size


def _electrosurgery(patch: Patch) -> Array:
    """Bursts of radio-frequency noise, which the electrodes rectify into a shift of the baseline."""
    cutting = patch.hz * patch.t % 1 < 0.75
    return np.asarray(patch.x + patch.size * cutting * (patch.white() + 0.5 * patch.smooth(4)))


def _cpr(patch: Patch) -> Array:
    angle = 2 * np.pi * patch.hz * patch.t + 0.3 * np.sin(0.9 * patch.t)  # a rescuer is no metronome
    push = (0.5 - 0.5 * np.cos(angle)) ** 2 - 0.08 * np.sin(2 * angle)
    return np.asarray(patch.x + patch.size * push * (1 + 0.12 * patch.smooth(0.7)))


# fmt: off
KINDS = {row.name: row for row in (
    Kind("lead_off", "An ECG lead goes to its rail, or missing where none is known", _lead_off),
    Kind("mains", "Mains hum, of `size` mV peak", _sine, 0.2, 50.0),
    Kind("drift", "The baseline wanders by about `size` mV each way", _drift, 1.0, 0.25),
    Kind("muscle", "Muscle noise, of `size` mV rms", _muscle, 0.1),
    Kind("motion", "The electrodes and the probe move, by `size` mV rms", _motion, 0.4,
         roles=(Role.ECG, Role.PLETH)),
    Kind("clipping", "The amplifier saturates at `size` mV each way", _clipping, 0.5),
    Kind("gain", "The ECG is multiplied by `size`", _gain, 0.4),
    Kind("dropout", "Every signal goes missing", _missing, roles=tuple(Role)),
    Kind("electrosurgery", "Bursts of noise, of `size` mV rms", _electrosurgery, 2.0, 0.4),
    Kind("cpr", "Chest compressions of `size` mV, each with its pulse", _cpr, 1.5, 110 / 60,
         roles=(Role.ECG, Role.PLETH, Role.ABP)),
    Kind("probe_off", "The oximeter's pleth and numbers go missing", _missing,
         roles=(Role.PLETH, Role.SPO2, Role.PULSE)),
)}
# fmt: on
