"""All that the bus has told the screen about one bed. Each part of it is bounded."""

import math
from collections import deque

import numpy as np

from bus import messages as m
from bus.signals import Channel, Role, Signal
from dashboard import latency
from dashboard.gain import choose_lead
from dashboard.tape import Tape
from dashboard.trace import Trace

TREND_S = 3600.0
TRENDED = ("hr", "spo2", "pulse", "resp")
"""The fields of `Vitals`, in the order of the trend's channels."""

STRIP_S = (12.0, 4.0)  # before and after an alarm: its onset is in, with a beat or two before it
MAX_ALARMS = 1000
MAX_TIMINGS = 200
_ANALYZERS = ("pacer", "pwave", "apnea", "bci")


class BedState:
    def __init__(self, bed: m.Bed, max_strips: int) -> None:
        self.bed = bed
        self.tape = Tape(bed.signals)
        self.trend = Trace(Signal(Role.PULSE, 1, tuple(map(Channel, TRENDED))), TREND_S)
        self.ecg_status: m.EcgStatus | None = None
        self.vitals: m.Vitals | None = None
        self.measured: set[str] = set()
        """The vitals that have ever had a value."""
        self.analyzers: dict[str, m.Analyzer] = {}
        self.p_wave: m.PWave | None = None
        self.apnea: m.Apnea | None = None
        self.bci_output: m.BciOutput | None = None
        self.bci_decision: m.BciDecision | None = None
        self.board: m.Board | None = None
        self.raised: deque[m.Alarm] = deque(maxlen=MAX_ALARMS)
        self.timings: tuple[m.Timing, ...] = ()
        """The referee's latest, after the older ones that this screen has seen."""
        self.parts: dict[tuple[str, float], latency.Parts] = {}
        """By a timing's condition and onset."""
        self._strips: dict[float, Tape] = {}
        self._max_strips = max_strips
        self._strips_due: list[float] = []
        self._stripped_to = -math.inf

    @property
    def name(self) -> str:
        return self.bed.name

    @property
    def end_s(self) -> float:
        return math.inf if self.bed.duration_s is None else self.bed.duration_s

    def suffers(self, condition: str) -> bool:
        episodes = self.board.episodes if self.board else ()
        return any(episode.condition == condition and episode.cleared is None for episode in episodes)

    def strip(self, raised: float) -> Tape | None:
        """The ECG around an alarm, if this screen saw it and has kept it."""
        return self._cut(raised) if raised in self._strips_due else self._strips.get(raised)

    def receive(self, message: m.Message) -> None:
        self.tape.receive(message)
        match message:
            case m.Ecg():
                self._keep_strips(message.t)
            case m.EcgStatus():
                self.ecg_status = message
            case m.Vitals():
                self._on_vitals(message)
            case m.Analyzer() if message.service in _ANALYZERS:
                self.analyzers[message.service] = message
            case m.PWave():
                self.p_wave = message
            case m.Apnea():
                self.apnea = message
            case m.BciOutput():
                self.bci_output = message
            case m.BciDecision():
                self.bci_decision = message
            case m.Alarm(state="raised"):
                self.raised.append(message)
            case m.Board():
                self._on_board(message)
            case m.Timings():
                self._on_timings(message.timings)

    def _on_vitals(self, vitals: m.Vitals) -> None:
        self.vitals = vitals
        values = [getattr(vitals, name) for name in TRENDED]
        self.measured.update(name for name, value in zip(TRENDED, values, strict=True) if value is not None)
        self.trend.add(round(vitals.t), np.array(values, np.float32)[:, None])

    def _on_board(self, board: m.Board) -> None:
        self.board = board
        new = sorted({episode.raised for episode in board.episodes if episode.raised > self._stripped_to})
        if new and Role.ECG in self.tape.traces:
            self._strips_due = [*self._strips_due, *new][-self._max_strips :]
            self._stripped_to = new[-1]

    def _on_timings(self, latest: tuple[m.Timing, ...]) -> None:
        first = latest[0].onset if latest else math.inf
        older = [timing for timing in self.timings if timing.onset < first and timing.verdict != "waiting"]
        self.timings = (*older, *latest)[-MAX_TIMINGS:]
        limits = self.board.limits if self.board else None
        known, self.parts = self.parts, {}
        for timing in self.timings:
            key = (timing.condition, timing.onset)
            if parts := known.get(key) or latency.split(timing, limits, self.tape):
                self.parts[key] = parts

    def _keep_strips(self, now: float) -> None:
        while self._strips_due and self._strips_due[0] + STRIP_S[1] <= now:
            raised = self._strips_due.pop(0)
            if strip := self._cut(raised):
                self._strips[raised] = strip
            if len(self._strips) > self._max_strips:
                del self._strips[min(self._strips)]

    def _cut(self, raised: float) -> Tape | None:
        ecg, span = self.tape.traces[Role.ECG], (raised - STRIP_S[0], raised + STRIP_S[1])
        lead = choose_lead(ecg, 0)
        return None if np.isnan(ecg.between(lead, *span)).all() else self.tape.strip(lead, *span)
