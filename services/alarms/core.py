"""One bed's alarms. The rules are read on a fixed grid of times, so block size cannot change them."""

import math
from collections import deque
from collections.abc import Sequence

from bus.messages import Board, Breathing, Claim, Command, Message, Outage, Pulse, Samples, Vitals
from bus.service import Setup
from bus.settings import AlarmSettings
from bus.signals import Role
from services.alarms.annunciator import Annunciator, Cause
from services.alarms.claims import Claims
from services.alarms.heart import STALE_S, Heart
from services.alarms.oximetry import Oximetry
from services.alarms.pulses import PulseTrain
from services.alarms.reading import Reading

TICKS_A_SECOND = 10


class BedAlarms:
    def __init__(self, setup: Setup) -> None:
        limits = setup.settings.alarms
        self._bed = setup.bed.name
        self._tick = math.floor(setup.start_s * TICKS_A_SECOND)  # the last that was read
        self._waiting: deque[Message] = deque()
        self._annunciator = Annunciator(self._bed, limits)
        self._readings: dict[Role, Reading] = {
            s.role: Reading(s) for s in setup.bed.signals if s.role is not Role.ECG
        }
        self._oximetry = Oximetry(limits, spo2) if (spo2 := self._readings.get(Role.SPO2)) else None
        self._trains: dict[Role, PulseTrain] = {
            role: PulseTrain() for role in (Role.PLETH, Role.ABP) if setup.bed.signal(role)
        }
        has_ecg = setup.bed.signal(Role.ECG) is not None
        self._heart = Heart(limits, setup.start_s, list(self._trains.values())) if has_ecg else None
        self._claims = Claims()
        self._breathing: Breathing | None = None
        self._no_samples_from: float | None = None
        self._calm_until = 0.0  # with no news, only the heart can bring a condition before this
        self._board_due = True
        self._resume_s = setup.resume_s or None
        self._answered_s = setup.resume_s  # older commands are sent again too, and the board has their effect
        self._inherited: Board | None = None

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        commands = self._sort(inputs) if inputs else ()
        said: list[Message] = []
        waiting, heart = self._waiting, self._heart
        while (now := (self._tick + 1) / TICKS_A_SECOND) <= until:
            self._tick += 1
            while waiting and waiting[0].t_emit <= now:
                self._hear(waiting.popleft())
            if now >= self._calm_until or (heart and not heart.stays_well(now)):
                said += self._judge(now)
            if self._tick % TICKS_A_SECOND == 0:
                said.append(self._vitals(now))
        if not (said or commands or self._board_due):
            return said
        now = self._tick / TICKS_A_SECOND
        for command in commands:  # between ticks, so that it works on a bed that has ended too
            if command.t_emit >= self._answered_s:
                said += self._annunciator.command(command, now)
                self._set_limits(self._annunciator.limits)
        if not self._resume_s:
            self._board_due = False
            said.append(self._annunciator.board(now, self._quiet_s(now)))
        return said

    def flush(self, end: float) -> list[Message]:
        return []  # an alarm that is active at the end has not cleared

    def _sort(self, inputs: Sequence[Message]) -> list[Command]:
        """Each to where it waits for its tick, except the commands."""
        commands = []
        for message in inputs:
            if isinstance(message, Samples):
                self._readings[message.role].hear(message)
                if message.role is Role.SPO2:
                    self._calm_until = 0.0
            elif isinstance(message, Board):
                if self._resume_s and message.bed == self._bed:  # later ones are its own, coming back
                    self._inherited = message
                    self._set_limits(message.limits)
            elif isinstance(message, Command):
                commands.append(message)
            else:
                self._waiting.append(message)
        return commands

    def _judge(self, now: float) -> list[Message]:
        if self._resume_s and now > self._resume_s:
            self._resume(now)
        holding = self._holding(now)
        self._calm_until = now if holding else self._next_look(now)
        return self._annunciator.update(holding, now)

    def _next_look(self, now: float) -> float:
        """When nothing holds. A signal that is still there cannot be lost within a second."""
        if self._resume_s or self._no_samples_from is not None:
            return now
        soonest = math.floor(now) + 1.0
        for role, reading in self._readings.items():
            if reading.missing_from is not None:
                return now
            if role is Role.SPO2:
                soonest = min(soonest, reading.next_due(now))
        return soonest

    def _set_limits(self, limits: AlarmSettings) -> None:
        self._calm_until = 0.0
        for rules in (self._heart, self._oximetry):
            if rules:
                rules.set_limits(limits)

    def _resume(self, now: float) -> None:
        """Its rules have gone over the recent past. What was announced is on the last manager's board."""
        self._resume_s = None
        self._annunciator.resume(self._inherited or Board(limits=self._annunciator.limits))
        if self._heart and self._inherited:
            self._heart.resume(self._inherited, now)

    def _hear(self, message: Message) -> None:
        if isinstance(message, Outage) and message.service == "replayer":
            self._no_samples_from = message.t if message.missing else None
            self._calm_until = 0.0
        elif isinstance(message, Pulse):
            if train := self._trains.get(message.role):
                train.hear(message)
        elif isinstance(message, Claim):
            self._claims.hear(message)
            self._calm_until = 0.0
        elif isinstance(message, Breathing):
            self._breathing = message
        elif self._heart:
            self._heart.hear(message)

    def _holding(self, now: float) -> dict[str, Cause]:
        active = self._annunciator.active
        for reading in self._readings.values():
            reading.advance(now)
        holding = self._heart.holding(now, active) if self._heart else {}
        holding |= self._claims.holding(now)
        if self._oximetry:
            holding |= self._oximetry.holding(now, active)
        if lost := self._signal_lost(now):
            holding["signal_lost"] = lost
        return holding

    def _signal_lost(self, now: float) -> Cause | None:
        if self._no_samples_from is not None and now - self._no_samples_from >= STALE_S:
            return Cause(self._no_samples_from, "all signals")
        if not self._readings:
            return None
        lost = {role.value: r.missing_from or 0.0 for role, r in self._readings.items() if r.is_lost(now)}
        return Cause(min(lost.values()), ", ".join(lost)) if lost else None

    def _quiet_s(self, now: float) -> float:
        return self._heart.standstill.quiet.seconds(now) if self._heart else 0.0

    def _vitals(self, now: float) -> Vitals:
        spo2, oximeter = self._readings.get(Role.SPO2), self._readings.get(Role.PULSE)
        pulse: float | None = None
        for train in self._trains.values():
            pulse = train.rate(now) if pulse is None else pulse
        breathing = self._breathing
        return Vitals(
            bed=self._bed,
            t=now,
            t_emit=now,
            hr=self._heart.rate(self._annunciator.active) if self._heart else None,
            spo2=spo2.current if spo2 else None,
            resp=breathing.rate if breathing and now - breathing.t_emit < STALE_S else None,
            pulse=oximeter.current if oximeter and pulse is None else pulse,
        )
