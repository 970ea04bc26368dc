"""Every message that a service may see. `bus.topics` gives each its name on the wire.

Times are seconds on the run clock, whose zero is the first sample.
"""

from typing import Annotated, Any, ClassVar, Literal

from msgspec import Meta, Struct

from bus.conditions import Kind, Priority
from bus.faults import Fault
from bus.settings import AlarmSettings, Settings
from bus.signals import Block, Role, Signal

# The bounds also keep out NaN and infinity.
Seconds = Annotated[float, Meta(ge=-1e9, le=1e9)]
Reading = Annotated[float, Meta(ge=0, le=1e4)]
Fraction = Annotated[float, Meta(ge=0, le=1)]


class Message(Struct, frozen=True, kw_only=True):
    bed: str | None = None
    t: Seconds = 0.0
    """When the thing happened in the signal."""
    t_emit: Seconds = 0.0
    """How far into the signal a live monitor must have got to say it."""


# The run


class Bed(Struct, frozen=True):
    name: str
    signals: tuple[Signal, ...]
    duration_s: Seconds | None = None
    """None for a bed that plays until the run is stopped."""

    def signal(self, role: Role) -> Signal | None:
        return next((signal for signal in self.signals if signal.role is role), None)


class Run(Message, frozen=True, kw_only=True):
    """The replayer starts the run clock, once every service is ready."""

    beds: tuple[Bed, ...]
    settings: Settings = Settings()
    speed: Annotated[float, Meta(gt=0, le=1e4)] = 1.0
    epoch: Annotated[float, Meta(ge=0, le=1e12)] = 0.0
    """The replayer's monotonic clock when the run clock read zero. Only over ipc do others share it."""
    faults: tuple[Fault, ...] = ()
    seed: int = 0

    @property
    def duration_s(self) -> float:
        return max(
            (float("inf") if bed.duration_s is None else bed.duration_s for bed in self.beds), default=0
        )


class Progress(Message, frozen=True, kw_only=True):
    """`service` has said all that it has to say from `t` through `t_emit`, about every bed."""

    service: str


class Outage(Message, frozen=True, kw_only=True):
    """From `t`, what `service` says is missing, or is back. A host tells its cores; it is never sent."""

    service: str
    missing: bool


class Heartbeat(Message, frozen=True, kw_only=True):
    service: str
    pid: int
    clock: Seconds | None = None
    """The run clock as it reads it, for processes on other hosts."""
    lost: int = 0
    """Messages that never reached it, by their sequence numbers."""
    recovered: int = 0
    """Messages that reached it after their gap had been noticed."""
    rejected: int = 0
    """Messages that it dropped as malformed, oversized or untimely."""
    why_rejected: str = ""
    """What was wrong with the last that it could not decode."""


class Resend(Message, frozen=True, kw_only=True):
    """To one sender: the numbers that are missing, by key."""

    wanted: dict[str, tuple[int, ...]]


class Gone(Message, frozen=True, kw_only=True):
    """To one reader: the last number that the sender no longer holds, by key."""

    through: dict[str, int]


class Inject(Message, frozen=True, kw_only=True):
    """A fault that was not in the run's plan. With none, the planned faults yet to come are called off."""

    fault: Fault | None = None


class Status(Message, frozen=True, kw_only=True):
    service: str
    pid: int | None
    state: Literal["up", "down"]
    restarts: int = 0


# Samples


class Samples(Message, frozen=True, kw_only=True):
    """A block of one role's channels. `t` is its first sample and `t_emit` its last."""

    role: ClassVar[Role]
    index: Annotated[int, Meta(ge=0)]
    """The number of its first sample."""
    data: Block


class Ecg(Samples, frozen=True):
    role = Role.ECG


class Pleth(Samples, frozen=True):
    role = Role.PLETH


class Abp(Samples, frozen=True):
    role = Role.ABP


class Resp(Samples, frozen=True):
    role = Role.RESP


class Spo2(Samples, frozen=True):
    role = Role.SPO2


class PulseRate(Samples, frozen=True):
    role = Role.PULSE


class Eeg(Samples, frozen=True):
    role = Role.EEG


SAMPLES: dict[Role, type[Samples]] = {
    kind.role: kind for kind in (Ecg, Pleth, Abp, Resp, Spo2, PulseRate, Eeg)
}


def samples(bed: str, signal: Signal, index: int, data: Block) -> Samples:
    last = index + data.shape[1] - 1
    return SAMPLES[signal.role](bed=bed, t=index / signal.fs, t_emit=last / signal.fs, index=index, data=data)


class Annotation(Message, frozen=True, kw_only=True):
    """A mark that the recorder made as the signal came in, such as a cue shown to the patient."""

    text: str


# Findings

BEAT_LOOKAHEAD_S = 0.3
"""A plain beat is reported within this long of its R peak, so a silence is certain up to this long ago."""


class Beat(Message, frozen=True, kw_only=True):
    """`t` is the R peak."""

    label: Literal["N", "S", "V", "P", "Q"] = "Q"
    rr_s: Annotated[float, Meta(gt=0, le=1e9)] | None = None
    """Since the beat before; None where one could have gone unseen between them."""
    v_odds: Annotated[float, Meta(ge=-100, le=100)] | None = None
    """The log odds that it is ventricular, from its own shape and timing; None where that was not weighed."""


class EcgStatus(Message, frozen=True, kw_only=True):
    """Whether the ECG can be read from `t` on. Sent at the start, at each change, and once a second."""

    state: Literal["ok", "noisy", "lead_off"]
    quality: tuple[Fraction, ...] = ()
    """For each lead."""


class Rhythm(Message, frozen=True, kw_only=True):
    """`t` is when it took this state. Sent at each change, and once a second unless it is absent."""

    name: Literal["vfib", "afib"]
    state: Literal["absent", "suspected", "present"]


class Pulse(Message, frozen=True, kw_only=True):
    """One pulse in the pleth or the arterial pressure. `t` is its upstroke."""

    role: Role
    interval_s: Annotated[float, Meta(gt=0, le=1e9)] | None = None
    clean: bool = False
    """It and those just before it look like a heart's own pulses, and not like noise."""


class Breathing(Message, frozen=True, kw_only=True):
    """From the respiration channel, at each whole second."""

    rate: Reading | None = None
    """Breaths a minute; None where it cannot be told."""
    quiet_s: Seconds = 0.0
    """How much readable signal has gone by without a breath."""


class Pace(Message, frozen=True, kw_only=True):
    """`t` is a pacemaker's spike."""


class PacerFinding(Message, frozen=True, kw_only=True):
    """`t` is the spike concerned."""

    finding: Literal["normal", "non_sense", "non_capture"]


Millivolts = Annotated[float, Meta(ge=-1e4, le=1e4)]


class PWave(Message, frozen=True, kw_only=True):
    """A P wave recovered from the T wave that it lay on, in the first ECG lead. `t` is its peak."""

    t_start: Seconds
    fs: Annotated[float, Meta(gt=0, le=1e5)]
    samples: tuple[Millivolts, ...]
    fused_start: Seconds
    fused: tuple[Millivolts, ...]
    """The T and P waves as they were recorded, at the same rate."""


class Apnea(Message, frozen=True, kw_only=True):
    """For the 30 s that end at `t`."""

    probability: Fraction | None
    """None on dropout."""


class BciDecision(Message, frozen=True, kw_only=True):
    """`t` is the cue."""

    decision: str


class BciOutput(Message, frozen=True, kw_only=True):
    """The decoder's running output."""

    classes: tuple[str, str]
    probability: Fraction
    """Of the first class."""


class Claim(Message, frozen=True, kw_only=True):
    """A service finds that an alarm condition holds, since `t`, or no longer does.

    Sent at each change and at least every `valid_s` while it holds, so one from a dead service lapses.
    """

    condition: Literal["pacer_non_capture", "pacer_non_sense", "pacer_not_pacing", "apnea", "bci_call"]
    holds: bool
    detail: str = ""
    """Its grounds. Claims on different grounds stand apart, and either raises the alarm."""
    valid_s: Annotated[float, Meta(gt=0, le=120)] = 2.5


class Analyzer(Message, frozen=True, kw_only=True):
    """What a service can do for a bed just now. Sent at the start, at each change, and every 5 s."""

    service: str
    state: Literal["idle", "learning", "ready", "unable"]
    detail: str = ""


# Alarms


class Vitals(Message, frozen=True, kw_only=True):
    hr: Reading | None = None
    spo2: Reading | None = None
    resp: Reading | None = None
    pulse: Reading | None = None


AlarmState = Literal["raised", "cleared", "latched", "acknowledged", "outranked", "restored"]


class Alarm(Message, frozen=True, kw_only=True):
    """One change of one alarm. For `raised`, `t` is the monitor's own estimate of the onset."""

    condition: str
    state: AlarmState
    priority: Priority
    kind: Kind
    detail: str = ""


class Episode(Struct, frozen=True, kw_only=True):
    """One alarm, from its onset to now."""

    condition: str
    onset: Seconds
    raised: Seconds
    cleared: Seconds | None = None
    latched: bool = False
    acknowledged: bool = False
    outranked: bool = False
    detail: str = ""

    @property
    def shown(self) -> bool:
        return (self.cleared is None or self.latched) and not self.outranked


class Board(Message, frozen=True, kw_only=True):
    """The whole alarm state of a bed, or of the monitor itself where `bed` is None.

    A screen needs nothing else to show the alarms, nor a restarted alarm manager to resume them.
    """

    limits: AlarmSettings
    episodes: tuple[Episode, ...] = ()
    """All that are active or latched and the latest that are over, oldest first."""
    audio_paused_until: Seconds | None = None
    quiet_s: Seconds = 0.0
    """How much readable ECG has gone by without a beat."""


class Command(Message, frozen=True, kw_only=True):
    """From a screen, to one bed or, where `bed` is None, to all."""

    action: Literal["acknowledge", "pause_audio", "resume_audio", "set_limits"]
    limits: AlarmSettings | None = None


class Timing(Message, frozen=True, kw_only=True):
    """An alarm that the referee awaits or has timed. `onset` is the true one."""

    condition: str
    onset: Seconds
    limit_s: Seconds
    verdict: Literal["waiting", "pass", "miss"]
    raised: Seconds | None = None
    """The `Episode.raised` of the alarm that answered it."""
    elapsed_s: Seconds | None = None


class Timings(Message, frozen=True, kw_only=True):
    """The referee's latest timings for a bed, oldest first."""

    timings: tuple[Timing, ...]


# The instructor's console


class Menu(Message, frozen=True, kw_only=True):
    """What an instructor can ask for in this run. Each dict is from a name to its description."""

    simulated: tuple[str, ...]
    """The beds whose patient can be changed."""
    rhythms: dict[str, str]
    pacemaker_modes: tuple[str, ...]
    pacemaker_faults: tuple[str, ...]
    signal_faults: dict[str, str]
    targets: tuple[str, ...]
    """For the faults in `bus.faults`."""


class Instruct(Message, frozen=True, kw_only=True):
    """From a screen: add a `step` or a `fault` to the run now, or `save` the run so far as a scenario."""

    action: Literal["step", "fault", "save"]
    entry: dict[str, Any] = {}
    """As a scenario file has it, without `at`."""


class Notice(Message, frozen=True, kw_only=True):
    """Words for the screen: a story's caption, which an empty one ends, or the answer to an `Instruct`."""

    kind: Literal["caption", "done", "refused"]
    text: str
