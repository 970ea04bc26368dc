"""What truly happens in the heart, as plain data."""

from typing import Literal

from msgspec import Struct, field

from simulator.patient.script import Chamber, State

Label = Literal["N", "S", "V", "P"]

KINDS: dict[str, tuple[Label, str]] = {
    "normal": ("N", "N"),
    "ec13": ("N", "N"),
    "bbb": ("N", "L"),
    "junctional": ("N", "j"),
    "pseudofusion": ("N", "N"),
    "atrial": ("S", "A"),
    "ventricular": ("V", "V"),
    "torsades": ("V", "V"),
    "escape": ("V", "E"),
    "paced": ("P", "/"),
    "biventricular": ("P", "/"),
    "fusion": ("P", "f"),
}
"""Each kind of beat, with the monitor's label for it and WFDB's."""


class Heartbeat(Struct, frozen=True):
    t: float
    """The peak of its main deflection."""
    kind: str
    rr_s: float
    """Since the beat before; infinite for the first."""
    shapes: tuple[tuple[str, float], ...]
    """The shapes that it is a blend of, each with its weight."""
    cycle_s: float
    """The prevailing interval, which sets its Q-T."""
    state: State

    @property
    def label(self) -> Label:
        return KINDS[self.kind][0]


class PWave(Struct, frozen=True):
    t: float
    """Its peak."""
    start: float
    kind: Literal["sinus", "premature", "paced", "flutter"]
    cycle_s: float
    state: State

    @property
    def end(self) -> float:
        return 2 * self.t - self.start


class Spike(Struct, frozen=True):
    t: float
    chamber: Chamber
    finding: Literal["normal", "non_sense", "non_capture", "not_pacing"]
    """`not_pacing` is a spike that was due and never came."""
    captured: bool
    state: State


class Events(Struct):
    """Each list is in order of time."""

    beats: list[Heartbeat] = field(default_factory=list)
    p_waves: list[PWave] = field(default_factory=list)
    spikes: list[Spike] = field(default_factory=list)
