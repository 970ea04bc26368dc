"""All that the bus has told the screen. Widgets read it; only messages, clocks and keys change it."""

from collections import deque

from msgspec.structs import replace

from bus.messages import Alarm, Board, Menu, Message, Notice, Run, Samples, Timings, Vitals
from dashboard.bed import MAX_ALARMS, BedState
from dashboard.health import Health

MAX_EARLY = 1024  # retained messages that may arrive ahead of the Run: a few for each bed
MAX_STRIPS = 512  # in the whole ward: 16 MB at 500 Hz
FRESH_S = 3.0  # vitals come once a second, so two may be lost before they are blanked
ANSWER_S = 8.0  # long enough to read a refusal


class State:
    def __init__(self, wall_s: float) -> None:
        self.now = 0.0
        """The run clock."""
        self.wall_s = wall_s
        """The host's monotonic clock."""
        self.run: Run | None = None
        self.beds: dict[str, BedState] = {}
        self.selected: BedState | None = None
        self.board: Board | None = None
        """The monitor's own alarms, which concern every bed."""
        self.raised: deque[Alarm] = deque(maxlen=MAX_ALARMS)
        self.menu: Menu | None = None
        self.caption = ""
        self._answer: Notice | None = None
        self._joined_s = 0.0
        self.health = Health(wall_s)
        self.silent: tuple[str, ...] = ()
        """The services whose silence the screen itself announces."""
        self.silence_began = 0.0
        self.silence_acknowledged = False
        self._early: deque[Message] = deque(maxlen=MAX_EARLY)

    def advance(self, messages: list[Message], now: float, wall_s: float) -> None:
        """Take one frame's messages, and the clocks as read just after them."""
        self.now, self.wall_s = now, wall_s
        for message in messages:
            self.health.hear(message, wall_s, now, self.run.speed if self.run else 1.0)
            self._receive(message)
        silent = self.health.silent(wall_s) if self.run and not self.over else ()
        if silent and not self.silent:
            self.silence_began, self.silence_acknowledged = now, False
        self.silent = silent

    def _receive(self, message: Message) -> None:
        if isinstance(message, Run):
            self._start(message)
        elif message.bed is None:
            self._receive_for_all(message)
        elif self.run is None:
            if isinstance(message, Board | Timings | Alarm):
                self._early.append(message)
        elif message.bed in self.beds and not self._from_the_future(message):
            self.beds[message.bed].receive(message)

    def _receive_for_all(self, message: Message) -> None:
        match message:
            case Board():
                self.board = message
            case Alarm(state="raised"):
                self.raised.append(message)
            case Menu():
                self.menu = message
            case Notice(kind="caption"):
                self.caption = message.text
            case Notice() if self.run and message.t >= self._joined_s:  # an older one answered another screen
                self._answer = message

    def _start(self, run: Run) -> None:
        if self.run:
            return
        self.run, self._joined_s = run, self.now
        strips = min(MAX_STRIPS // max(len(run.beds), 1), MAX_STRIPS // 8)
        self.beds = {bed.name: BedState(bed, strips) for bed in run.beds}
        self.selected = next(iter(self.beds.values()), None)
        while self._early:
            self._receive(self._early.popleft())

    def _from_the_future(self, message: Message) -> bool:
        """Such a block would make all the true ones look like duplicates."""
        if not isinstance(message, Samples) or message.bed is None:
            return False
        trace = self.beds[message.bed].tape.traces.get(message.role)
        return trace is not None and message.index > (self.now + self.lasting(FRESH_S)) * trace.signal.fs

    def lasting(self, seconds: float) -> float:
        """On the run clock, what is at least `seconds` both in the signal and by the wall."""
        return seconds * max(self.run.speed if self.run else 1, 1)

    def is_fresh(self, bed: BedState, message: Message, for_s: float = FRESH_S) -> bool:
        return self.time_at(bed) - max(message.t, message.t_emit) <= self.lasting(for_s)

    @property
    def answer(self) -> Notice | None:
        """To what an instructor has just asked for."""
        answer = self._answer
        return answer if answer and self.now - answer.t <= self.lasting(ANSWER_S) else None

    @property
    def over(self) -> bool:
        """Every recording has ended."""
        return self.run is not None and self.now >= self.run.duration_s

    def ended(self, bed: BedState) -> bool:
        return self.now >= bed.end_s

    def time_at(self, bed: BedState) -> float:
        """The run clock, stopped at the end of this bed's recording."""
        return min(self.now, bed.end_s)

    def vitals(self, bed: BedState) -> Vitals | None:
        """The latest vitals, unless they are stale. An arrest overrules a rate from up to a second before."""
        if self.silent or bed.vitals is None or not self.is_fresh(bed, bed.vitals):
            return None
        if bed.suffers("vfib"):
            return replace(bed.vitals, hr=None)
        return replace(bed.vitals, hr=0) if bed.suffers("asystole") else bed.vitals
