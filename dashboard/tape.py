"""What can be drawn of one bed: its recent samples, and the marks that the services have put on them."""

from collections import deque
from collections.abc import Iterable

from bus.messages import Beat, Message, Pace, PacerFinding, PWave, Samples
from bus.signals import Role, Signal
from dashboard.trace import Trace

HISTORY_S = {Role.ECG: 24.0, Role.PLETH: 24.0, Role.ABP: 24.0, Role.SPO2: 610.0, Role.RESP: 64.0}
"""The signals that can be drawn, from the top down, each with a little more than its longest sweep."""

MAX_MARKS = 320  # the ECG's history at 200 a minute, each beat with its label and three spikes

Mark = Beat | Pace | PacerFinding | PWave


class Tape:
    def __init__(self, signals: Iterable[Signal]) -> None:
        self.traces = {s.role: Trace(s, HISTORY_S[s.role]) for s in signals if s.role in HISTORY_S}
        self.marks: deque[Mark] = deque(maxlen=MAX_MARKS)

    def receive(self, message: Message) -> None:
        match message:
            case Samples() if message.role in self.traces:
                self.traces[message.role].add(message.index, message.data)
            case Beat() | Pace() | PWave() | PacerFinding(finding="non_capture" | "non_sense"):
                self.marks.append(message)
                while self.marks[0].t < message.t - HISTORY_S[Role.ECG]:
                    self.marks.popleft()

    def last_beat(self, by: float) -> Beat | None:
        """Of those that had been reported by then."""
        return next((m for m in reversed(self.marks) if isinstance(m, Beat) and m.t_emit <= by), None)

    def strip(self, lead: int, start_s: float, stop_s: float) -> "Tape":
        """A copy of one stretch of one ECG lead."""
        strip = Tape(())
        strip.traces[Role.ECG] = self.traces[Role.ECG].excerpt(lead, start_s, stop_s)
        strip.marks.extend(mark for mark in self.marks if start_s <= mark.t < stop_s)
        return strip
