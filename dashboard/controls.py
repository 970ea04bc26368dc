"""What the user has chosen to see on this screen, and what the user asks of the monitor."""

import copy
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from bus.messages import Command, Instruct, Message
from bus.settings import AlarmSettings
from bus.signals import Role
from dashboard import alarms
from dashboard.bed import BedState
from dashboard.gain import Gain, Range, choose_lead
from dashboard.state import State
from dashboard.tape import Tape

View = Literal["bed", "central", "trends", "history", "console", "limits", "palette"]

GAINS = (None, 0.25, 0.5, 1.0, 2.0)  # None is automatic
SWEEPS = (1.0, 2.0, 0.5)  # times the usual speed
_PRESSURE_STEP_MMHG = 20.0

T = TypeVar("T")


@dataclass
class Lens:
    """How one bed's signals are drawn. Each ECG lead keeps its own gain."""

    lead: int = 0
    lead_is_chosen: bool = False
    gains: defaultdict[int, Gain] = field(default_factory=lambda: defaultdict(Gain))
    ranges: defaultdict[Role, Range] = field(
        default_factory=lambda: defaultdict(Range, {Role.ABP: Range(_PRESSURE_STEP_MMHG)})
    )

    def lead_on(self, tape: Tape) -> int:
        if not self.lead_is_chosen:
            self.lead = choose_lead(tape.traces[Role.ECG], self.lead)
        return self.lead


@dataclass(frozen=True)
class Frozen:
    tape: Tape
    t: float


class Controls:
    def __init__(self, state: State, send: Callable[[Message], None], leave: Callable[[], None]) -> None:
        self.state, self.leave, self._send = state, leave, send
        self.view: View = "bed"
        self.came_from: View = "bed"
        self.lenses: defaultdict[str, Lens] = defaultdict(Lens)
        self.frozen: Frozen | None = None
        self.gain: float | None = None
        self.sweep = 1.0
        self.beat_tone = False
        self.ascii = False
        self.target = "rpeak"
        """Of the instructor's bus and process faults."""
        self.draft = ""
        """What the palette opens with."""

    def show(self, view: View) -> None:
        """Asked for the view that is on show, it goes back to the bed."""
        self.came_from, self.view = self.view, "bed" if view == self.view else view

    def choose(self, bed: BedState) -> None:
        if bed is not self.state.selected:
            self.state.selected, self.frozen = bed, None

    def open(self, bed: BedState) -> None:
        self.choose(bed)
        self.view = "bed"

    def next_bed(self, step: int) -> None:
        if self.state.selected:
            beds = list(self.state.beds.values())
            self.choose(beds[(beds.index(self.state.selected) + step) % len(beds)])

    def urgent_bed(self) -> None:
        if others := alarms.elsewhere(self.state):
            self.open(others[0][0])

    def freeze(self) -> None:
        """The traces alone: the numbers and the alarms go on."""
        bed = None if self.frozen else self.state.selected
        self.frozen = Frozen(copy.deepcopy(bed.tape), self.state.time_at(bed)) if bed else None

    def next_gain(self) -> None:
        self.gain = after(self.gain, GAINS)

    def next_sweep(self) -> None:
        self.sweep = after(self.sweep, SWEEPS)

    def next_lead(self) -> None:
        """Each lead in turn from the one after that on show, and then the automatic choice."""
        bed = self.state.selected
        if bed and (ecg := bed.tape.traces.get(Role.ECG)):
            lens = self.lenses[bed.name]
            lens.lead = (lens.lead + 1) % len(ecg.channels)
            lens.lead_is_chosen = lens.lead > 0 or not lens.lead_is_chosen

    def toggle_beat_tone(self) -> None:
        self.beat_tone = not self.beat_tone

    def toggle_ascii(self) -> None:
        self.ascii = not self.ascii

    def acknowledge(self) -> None:
        """For the bed on show alone: an alarm that nobody has looked at keeps sounding."""
        if self.state.selected:
            self._ask(Command(bed=self.state.selected.name, action="acknowledge"))
        self.state.silence_acknowledged = True

    def pause_audio(self) -> None:
        """For all beds, as they share one speaker. A second press ends the pause."""
        paused = any(alarms.audio_pause_left_s(self.state, bed.board) for bed in self.state.beds.values())
        self._ask(Command(action="resume_audio" if paused else "pause_audio"))

    def set_limits(self, bed: BedState, limits: AlarmSettings) -> None:
        self._ask(Command(bed=bed.name, action="set_limits", limits=limits))

    def instruct(self, action: Literal["step", "fault", "save"], entry: dict[str, Any]) -> None:
        self._ask(Instruct(action=action, entry=entry))

    def _ask(self, message: Message) -> None:
        if self.state.run:
            self._send(message)


def after(present: T, choices: tuple[T, ...], step: int = 1) -> T:
    """The next choice, round the end."""
    return choices[(choices.index(present) + step) % len(choices)] if present in choices else choices[0]
