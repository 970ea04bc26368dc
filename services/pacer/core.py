"""One bed's ECG and beats in; spikes, findings and claims out.

It works at each `TICK_S` of the run clock and not between, and all that it says has a tick as its `t_emit`.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import Literal

import numpy as np

from bus.messages import Analyzer, Beat, Ecg, EcgStatus, Message, Outage, Pace, PacerFinding, Rhythm
from bus.service import Setup
from bus.signals import Role, Signal
from services.pacer import classifiers
from services.pacer.belief import Belief
from services.pacer.claims import Claims
from services.pacer.intervals import Timeline
from services.pacer.past import UNANSWERED_S
from services.pacer.responses import Responses
from services.pacer.sight import Sight
from services.pacer.spikes import MIN_RATE_HZ, SIGHT_S, Candidate, Scanner
from services.pacer.timing import INSIDE_S

TICK_S = 0.25
REPORT_S = 5.0
CHUNK = 50_000  # samples over all leads: the most worked on at once, which bounds the memory in use

State = tuple[Literal["idle", "ready", "unable"], str]
IDLE: State = ("idle", "no pacemaker seen")
READY: State = ("ready", "")


class PacerCore:
    def __init__(self, setup: Setup, signal: Signal) -> None:
        self._bed, self._signal = setup.bed.name, signal
        self._classify = classifiers.named(setup.settings.pacer.classifier)
        self._scanner: Scanner | None = None
        self._responses = Responses(signal.fs, len(signal.channels))
        self._belief, self._timeline, self._sight = Belief(), Timeline(self._responses), Sight(setup.start_s)
        self._claims = Claims(self._bed, self._timeline.past, self._sight)
        self._unread: list[Ecg] = []
        self._news: deque[Message] = deque()
        self._candidates: deque[Candidate] = deque()
        self._tick = (math.floor(setup.start_s / TICK_S) + 1) * TICK_S
        self._able = signal.fs >= MIN_RATE_HZ
        too_slow = f"spikes need an ECG of {MIN_RATE_HZ:g} Hz or more, and this is {signal.fs:g} Hz"
        self._state: State = IDLE if self._able else ("unable", too_slow)
        self._report_at = -math.inf

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        for message in inputs if self._able else ():
            if not isinstance(message, Ecg):
                self._news.append(message)
            elif message.data.size:
                self._unread.append(message)
        said: list[Message] = []
        if until >= self._tick:
            self._read()
        while until >= (now := self._tick):
            self._tick += TICK_S
            said += self._advance(now, now)
            if now >= self._report_at:
                state, detail = self._state
                said.append(
                    Analyzer(bed=self._bed, t=now, t_emit=now, service="pacer", state=state, detail=detail)
                )
                self._report_at = now + REPORT_S
        return said

    def flush(self, end: float) -> list[Message]:
        self._read()
        self._candidates += self._scanner.flush() if self._scanner else ()
        self._sight.end_s = end
        return self._advance(math.inf, end)

    def _read(self) -> None:
        if not self._unread:
            return
        index, data = self._unread[0].index, np.hstack([block.data for block in self._unread])
        self._unread.clear()
        self._scanner = self._scanner or Scanner(self._signal, index, self._responses)
        self._sight.see(data, index, self._signal.fs)
        chunk = CHUNK // len(data)
        for start in range(0, data.shape[1], chunk):
            self._candidates += self._scanner.push(data[:, start : start + chunk])

    def _advance(self, through: float, now: float) -> list[Message]:
        while self._news and self._news[0].t_emit <= through:
            self._hear(self._news.popleft())
        said: list[Message] = []
        while self._candidates and self._candidates[0].t + SIGHT_S <= through:
            for t in self._belief.weigh(self._candidates.popleft()):
                self._timeline.add_spike(t)
                said.append(Pace(bed=self._bed, t=t, t_emit=now))
        if said and self._state == IDLE:
            self._state, self._report_at = READY, now
        if self._state != READY:
            return said
        while discharge := self._timeline.next_due(through):
            interval = discharge.interval
            unseen = self._sight.blind(discharge.t - INSIDE_S, discharge.t + UNANSWERED_S)
            if unseen and not (interval.answered or interval.excused):
                continue
            finding = self._classify(interval)
            said += [PacerFinding(bed=self._bed, t=t, t_emit=now, finding=finding) for t in discharge.spikes]
            self._claims.hear(discharge, finding)
        return [*said, *self._claims.at(now)]

    def _hear(self, message: Message) -> None:
        if isinstance(message, Beat):
            self._timeline.past.add_beat(message.t, ventricular=message.label == "V")
        elif isinstance(message, EcgStatus):
            self._sight.lead_off.set(message.t, message.state == "lead_off")
            self._sight.noisy.set(message.t, message.state == "noisy")
        elif isinstance(message, Rhythm) and message.name == "vfib":
            self._sight.fibrillation.set(message.t, message.state != "absent")
        elif isinstance(message, Outage) and message.service == "rpeak":
            self._sight.outage.set(message.t, message.missing)


def make_core(setup: Setup) -> PacerCore | None:
    signal = setup.bed.signal(Role.ECG)
    return PacerCore(setup, signal) if signal else None
