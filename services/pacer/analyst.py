"""One bed's candidate spikes and beats in; spikes, findings and claims out."""

import math
from collections import deque
from typing import Literal

from bus.messages import Analyzer, Beat, EcgStatus, Message, Pace, PacerFinding, Rhythm
from bus.service import Setup
from bus.signals import Signal
from services.pacer import classifiers
from services.pacer.belief import Belief
from services.pacer.claims import Claims
from services.pacer.intervals import Timeline
from services.pacer.past import UNANSWERED_S
from services.pacer.responses import Responses
from services.pacer.sight import Sight
from services.pacer.spikes import MIN_RATE_HZ, SIGHT_S, Candidate
from services.pacer.timing import INSIDE_S

REPORT_S = 5.0

State = tuple[Literal["idle", "ready", "unable"], str]
IDLE: State = ("idle", "no pacemaker seen")
READY: State = ("ready", "")


class Analyst:
    def __init__(self, setup: Setup, bed: str, signal: Signal) -> None:
        self.responses, self.sight = Responses(signal.fs, len(signal.channels)), Sight(setup.start_s)
        self.news: deque[Message] = deque()
        self.candidates: deque[Candidate] = deque()
        self._bed = bed
        self._classify = classifiers.named(setup.settings.pacer.classifier)
        self._belief, self._timeline = Belief(), Timeline(self.responses)
        self._claims = Claims(bed, self._timeline.past, self.sight)
        too_slow = f"spikes need an ECG of {MIN_RATE_HZ:g} Hz or more, and this is {signal.fs:g} Hz"
        self._state: State = IDLE if signal.fs >= MIN_RATE_HZ else ("unable", too_slow)
        self._report_at = -math.inf

    def tick(self, now: float) -> list[Message]:
        said = self._advance(now, now)
        if now >= self._report_at:
            state, detail = self._state
            said.append(
                Analyzer(bed=self._bed, t=now, t_emit=now, service="pacer", state=state, detail=detail)
            )
            self._report_at = now + REPORT_S
        return said

    def flush(self, end: float) -> list[Message]:
        self.sight.end_s = end
        return self._advance(math.inf, end)

    def _advance(self, through: float, now: float) -> list[Message]:
        while self.news and self.news[0].t_emit <= through:
            self._hear(self.news.popleft())
        said: list[Message] = []
        while self.candidates and self.candidates[0].t + SIGHT_S <= through:
            for t in self._belief.weigh(self.candidates.popleft()):
                self._timeline.add_spike(t)
                said.append(Pace(bed=self._bed, t=t, t_emit=now))
        if said and self._state == IDLE:
            self._state, self._report_at = READY, now
        if self._state != READY:
            return said
        while discharge := self._timeline.next_due(through):
            interval = discharge.interval
            unseen = self.sight.blind(discharge.t - INSIDE_S, discharge.t + UNANSWERED_S)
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
            self.sight.lead_off.set(message.t, message.state == "lead_off")
            self.sight.noisy.set(message.t, message.state == "noisy")
        elif isinstance(message, Rhythm) and message.name == "vfib":
            self.sight.fibrillation.set(message.t, message.state != "absent")
