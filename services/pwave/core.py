"""One bed's ECG and beats in; recovered P waves and the analyzer's state out."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from bus.messages import Analyzer, Beat, Ecg, Message, PWave
from bus.service import Setup
from bus.signals import Block, Role, Signal
from services.dsp.history import History
from services.pwave import posterior, subtraction
from services.pwave.extractor import Extractor, Finding, State
from services.pwave.fused import Method
from services.pwave.strips import MARGIN_S, Strip

METHODS: dict[str, Method] = {"map": posterior.recover, "subtraction": subtraction.recover}
MIN_RATE_HZ = 100.0  # ten samples to a P wave
RR_S = (0.2, 2.5)  # an interval outside these is no use
LATE_S = 2.0  # nor is a beat that is reported later than this
REPEAT_S = 5.0
DIGITS = 4  # of a millivolt


class PwaveCore:
    def __init__(self, setup: Setup, signal: Signal, method: Method) -> None:
        self._bed, self._fs = setup.bed.name, signal.fs
        self._extractor = Extractor(signal.fs, method)
        keep = math.ceil((RR_S[1] + LATE_S + 2 * MARGIN_S) * signal.fs)
        self._ecg = History((len(signal.channels),), keep, fill=np.nan)
        self._unread: list[Block] = []
        self._origin = self._count = 0
        self._waiting: deque[Beat] = deque()
        self._last_s = -math.inf
        self._able = signal.fs >= MIN_RATE_HZ
        too_slow: State = ("unable", f"needs an ECG of at least {MIN_RATE_HZ:g} Hz")
        self._state = self._extractor.state if self._able else too_slow
        self._repeat_s = self._now_s = setup.start_s

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        if self._able:
            self._take(inputs)
        said: list[Message] = []
        while self._waiting:
            beat = self._waiting[0]
            needed = math.ceil((beat.t + MARGIN_S) * self._fs)
            if needed >= self._origin + self._count:
                break
            self._read()
            self._waiting.popleft()
            self._now_s = now = max(beat.t_emit, needed / self._fs, self._now_s)
            self._repeat(said, now)
            if found := self._extractor.push(beat, self._strip(beat, needed, now)):
                said.append(self._message(found, now))
            self._last_s = beat.t
            if self._extractor.state != self._state:
                self._state = self._extractor.state
                said.append(self._analyzer(now))
        self._repeat(said, until)
        return said

    def flush(self, end: float) -> list[Message]:
        """A beat that still waits lacks the end of its QRS, and cannot be judged."""
        return []

    def _take(self, inputs: Sequence[Message]) -> None:
        if self._count - self._ecg.end > LATE_S * self._fs:
            self._read()
        for message in inputs:
            if isinstance(message, Ecg):
                self._origin = self._origin if self._count else message.index
                self._unread.append(message.data)
                self._count += message.data.shape[1]
            elif isinstance(message, Beat) and message.t <= message.t_emit:
                self._waiting.append(message)

    def _read(self) -> None:
        if self._unread:
            self._ecg.push(np.concatenate(self._unread, axis=1, dtype=np.float64))
            self._unread.clear()

    def _strip(self, beat: Beat, needed: int, now: float) -> Strip | None:
        rr_s = beat.t - self._last_s
        if not RR_S[0] <= rr_s <= RR_S[1] or now - beat.t > LATE_S or beat.t * self._fs < self._origin:
            return None
        start = math.floor((self._last_s - MARGIN_S) * self._fs)
        mv = self._ecg.span(start - self._origin, needed + 1 - self._origin).copy()
        return Strip(mv, self._last_s * self._fs - start, rr_s)

    def _repeat(self, said: list[Message], through: float) -> None:
        while self._repeat_s <= through:
            said.append(self._analyzer(self._repeat_s))
            self._repeat_s += REPEAT_S

    def _analyzer(self, t: float) -> Analyzer:
        state, detail = self._state
        return Analyzer(bed=self._bed, t=t, t_emit=t, service="pwave", state=state, detail=detail)

    def _message(self, found: Finding, now: float) -> PWave:
        return PWave(
            bed=self._bed,
            t=self._last_s + found.peak_s,
            t_emit=now,
            t_start=self._last_s + found.start_s,
            fs=found.fs,
            samples=tuple(found.mv.round(DIGITS).tolist()),
            fused_start=self._last_s + found.fused_start_s,
            fused=tuple(found.fused_mv.round(DIGITS).tolist()),
        )


def make_core(setup: Setup) -> PwaveCore | None:
    signal = setup.bed.signal(Role.ECG)
    return PwaveCore(setup, signal, METHODS[setup.settings.pwave.method]) if signal else None
