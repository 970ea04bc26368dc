"""All that the bus has told the screen. Widgets read it; only messages, clocks and keys change it."""

import math
from collections import deque

from bus.messages import Beat, Bed, Board, EcgStatus, Message, Run, Samples, Timing, Timings, Vitals
from bus.signals import Role
from dashboard.health import Health
from dashboard.trace import Trace

HISTORY_S = {Role.ECG: 24.0, Role.SPO2: 610.0}
"""The signals that can be drawn, the preferred first, each with a little more than its longest sweep."""

MAX_BEATS = 128  # the ECG's history at 300 a minute
MAX_EARLY = 1024  # retained messages that may arrive ahead of the Run: a few for each bed
FRESH_S = 3.0  # vitals come once a second, so two may be lost before they are blanked


class BedState:
    def __init__(self, bed: Bed) -> None:
        self.bed = bed
        signal = next(filter(None, map(bed.signal, HISTORY_S)), None)
        self.trace = Trace(signal, HISTORY_S[signal.role]) if signal else None
        self.beats: deque[Beat] = deque(maxlen=MAX_BEATS)
        self.ecg_status: EcgStatus | None = None
        self.vitals: Vitals | None = None
        self.measured: set[str] = set()
        """The vitals that have ever had a value."""
        self.board: Board | None = None
        self.timings: tuple[Timing, ...] = ()

    @property
    def name(self) -> str:
        return self.bed.name

    @property
    def end_s(self) -> float:
        return math.inf if self.bed.duration_s is None else self.bed.duration_s

    def receive(self, message: Message) -> None:
        match message:
            case Samples() if self.trace and self.trace.signal.role is message.role:
                self.trace.add(message.index, message.data)
            case Beat():
                self.beats.append(message)
            case EcgStatus():
                self.ecg_status = message
            case Vitals():
                self.vitals = message
                fields = message.__struct_fields__
                self.measured.update(name for name in fields if getattr(message, name) is not None)
            case Board():
                self.board = message
            case Timings():
                self.timings = message.timings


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
            self.health.hear(message, wall_s)
            self._receive(message)
        silent = self.health.silent(wall_s) if self.run and not self.over else ()
        if silent and not self.silent:
            self.silence_began, self.silence_acknowledged = now, False
        self.silent = silent

    def _receive(self, message: Message) -> None:
        if isinstance(message, Run):
            self._start(message)
        elif message.bed is None:
            if isinstance(message, Board):
                self.board = message
        elif self.run is None:
            if isinstance(message, Board | Timings):
                self._early.append(message)
        elif message.bed in self.beds and not self._from_the_future(message):
            self.beds[message.bed].receive(message)

    def _start(self, run: Run) -> None:
        if self.run:
            return
        self.run = run
        self.beds = {bed.name: BedState(bed) for bed in run.beds}
        self.selected = next(iter(self.beds.values()), None)
        while self._early:
            self._receive(self._early.popleft())

    def _from_the_future(self, message: Message) -> bool:
        """Such a block would make all the true ones look like duplicates."""
        if not isinstance(message, Samples) or message.bed is None:
            return False
        trace = self.beds[message.bed].trace
        return trace is not None and message.index > (self.now + self._fresh_s) * trace.signal.fs

    @property
    def _fresh_s(self) -> float:
        return FRESH_S * max(self.run.speed if self.run else 1, 1)

    @property
    def over(self) -> bool:
        """Every recording has ended."""
        return self.run is not None and self.now >= self.run.duration_s

    @property
    def clock_s(self) -> float:
        """The run clock, stopped at the end of the longest recording."""
        return min(self.now, self.run.duration_s) if self.run else 0.0

    def ended(self, bed: BedState) -> bool:
        return self.now >= bed.end_s

    def time_at(self, bed: BedState) -> float:
        """The run clock, stopped at the end of this bed's recording."""
        return min(self.now, bed.end_s)

    def vitals(self, bed: BedState) -> Vitals | None:
        """The latest vitals, unless they are stale."""
        if self.silent or bed.vitals is None or self.time_at(bed) - bed.vitals.t > self._fresh_s:
            return None
        return bed.vitals

    def select(self, step: int) -> None:
        """Move to the bed that is `step` further on, round the end."""
        if self.selected:
            beds = list(self.beds.values())
            self.selected = beds[(beds.index(self.selected) + step) % len(beds)]
