"""What happens to a synthetic patient, as data.

Each field of a state carries its range and its description, where `msgspec.inspect` can list them.
"""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from msgspec import Meta, Struct

from bus.signals import MAX_RATE_HZ, Role
from simulator.patient.rhythms import RHYTHMS, Mode

if TYPE_CHECKING:
    RhythmName = str
else:
    RhythmName = Literal[tuple(RHYTHMS)]

Chamber = Literal["atrium", "ventricle"]
Lead = Literal["I", "II", "III", "aVR", "aVL", "aVF", "V", "V5"]
PacerFault = Literal["none", "non_capture", "non_sense", "not_pacing", "oversensing"]


def within(low: float, high: float, description: str) -> Meta:
    return Meta(ge=low, le=high, description=description)


def about(description: str) -> Meta:
    return Meta(description=description)


class Pacemaker(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    mode: Annotated[Mode, about("Unset: that of a paced rhythm, and off in any other.")] | None = None
    rate: Annotated[float, within(30, 180, "The lower rate. Unset: a paced rhythm's, or 60.")] | None = None
    max_rate: Annotated[float, within(60, 200, "The fastest at which it follows the atria.")] = 130.0
    av_delay_s: Annotated[float, within(0.05, 0.35, "From the atrium to the ventricular spike.")] = 0.16
    vv_delay_s: Annotated[float, within(0, 0.08, "Between the two ventricular spikes of biv.")] = 0.02
    hysteresis: Annotated[
        float, within(0, 25, "After a sensed beat it waits for a rate this much lower.")
    ] = 0.0
    polarity: Annotated[Literal["unipolar", "bipolar"], about("Unipolar spikes are far larger.")] = "unipolar"
    spike_mv: Annotated[float, within(0, 700, "Before the front end. Unset: 20, or 4 if bipolar.")] | None = (
        None
    )
    sign: Annotated[Literal["positive", "negative"], about("Of the spike in lead II.")] = "positive"
    width_s: Annotated[float, within(0.0001, 0.002, "Of the pulse.")] = 0.0004
    tail: Annotated[float, within(0, 1, "The share of the pulse's charge that flows back as a tail.")] = 0.3
    tail_s: Annotated[float, within(0.004, 0.1, "The tail's time constant.")] = 0.02
    fault: Annotated[PacerFault, about("How it fails.")] = "none"
    fault_share: Annotated[float, within(0, 1, "The share of chances on which it fails; 1 is steady.")] = 1.0
    fault_chamber: Annotated[Chamber, about("The lead that fails, where there are two.")] = "ventricle"


class Breathing(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    rate: Annotated[float, within(4, 60, "Breaths a minute.")] = 15.0
    apnea: Annotated[
        Literal["none", "obstructive", "central"], about("The chest still strains in an obstructive one.")
    ] = "none"
    apnea_s: Annotated[float, within(5, 600, "How long it lasts. Unset: until a step ends it.")] | None = None
    recovery_s: Annotated[float, within(5, 3600, "Breathing between apneas. Unset: only one.")] | None = None


class Brain(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    imagery: Annotated[bool, about("The patient imagines a grasp of the right hand, and keeps it up.")] = (
        False
    )
    trials: Annotated[
        Literal["none", "labelled", "blind"], about("Cued trials, marked `move` and `rest`, or all `cue`.")
    ] = "none"
    suppression: Annotated[float, within(0, 1, "The share of the mu rhythm that imagery takes away.")] = 0.6


class State(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    rhythm: Annotated[RhythmName, about("What drives the heart.")] = "sinus"
    rate: Annotated[float, within(5, 350, "Beats a minute. Unset: the rhythm's own.")] | None = None
    variability: Annotated[float, within(0, 0.3, "The share by which breathing swings the R-R.")] = 0.0
    atrial_rate: Annotated[float, within(20, 200, "Of P waves that are all blocked.")] = 78.0
    escape_rate: Annotated[float, within(10, 100, "Of a ventricular escape. Unset: none.")] | None = None
    pr_s: Annotated[float, within(0.08, 0.36, "The P-R interval. Unset: the rhythm's own.")] | None = None
    pause_s: Annotated[float, within(1, 30, "The length of a sinus arrest.")] = 3.2
    pvc_every: (
        Annotated[int, within(0, 1000, "Beats between premature ventricular ones; 0: none.")] | None
    ) = None
    pac_every: Annotated[int, within(0, 1000, "Beats between premature atrial ones; 0: none.")] | None = None
    pac_overlap_s: Annotated[float, within(-0.2, 0.25, "A premature P starts this long before T ends.")] = (
        0.05
    )
    pac_size: Annotated[float, within(-3, 3, "A premature P wave, as a multiple of the usual one.")] = 1.0
    pac_shape: Annotated[Literal["usual", "ectopic"], about("Of a premature P wave.")] = "usual"
    p_mv: Annotated[float, within(0, 1, "The P wave in lead II.")] = 0.12
    qrs_mv: Annotated[float, within(0, 20, "The R wave in lead II. Wide beats scale with it.")] = 1.0
    qrs_s: Annotated[float, within(0.005, 0.2, "The width of a narrow QRS.")] = 0.1
    t_mv: Annotated[float, within(-5, 5, "The T wave of a narrow beat in lead II.")] = 0.25
    noise_mv: Annotated[float, within(0, 5, "White noise on the ECG, rms.")] = 0.01
    spo2: Annotated[float, within(50, 100, "Where the saturation settles, given breath and pulse.")] = 97.0
    pressure: Annotated[float, within(30, 180, "Mean arterial mmHg, were the rhythm normal.")] = 93.0
    pacemaker: Pacemaker = Pacemaker()
    breathing: Breathing = Breathing()
    brain: Brain = Brain()


class Step(Struct, frozen=True, forbid_unknown_fields=True):
    at: float
    state: State


class Script(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    name: str = "patient"
    seed: Annotated[int, Meta(ge=0, description="Decides all that is left to chance.")] = 0
    person: Annotated[int, Meta(ge=0, description="Whose heart and head. Unset: the seed.")] | None = None
    variety: Annotated[float, within(0, 1, "How far this person's ECG departs from the textbook.")] = 0.0
    fs: Annotated[float, within(50, MAX_RATE_HZ, "The ECG's sample rate.")] = 500.0
    leads: Annotated[tuple[Lead, ...], Meta(min_length=1, description="Of the ECG.")] = ("II", "V")
    signals: Annotated[tuple[Role, ...], Meta(min_length=1, description="What is monitored.")] = (
        Role.ECG,
        Role.SPO2,
    )
    first: State = State()
    steps: tuple[Step, ...] = ()
    repeat_s: float | None = None
    """The steps come round again after this long."""

    @property
    def who(self) -> int:
        return self.seed if self.person is None else self.person

    def timeline(self) -> Iterator[Step]:
        """Every state in order, from time zero."""
        yield Step(0.0, self.first)
        if not (self.repeat_s and self.steps):
            yield from self.steps
            return
        for turn in itertools.count():
            for step in self.steps:
                yield Step(step.at + turn * self.repeat_s, step.state)
