"""Scans the ECG of all its beds at once, and hands each bed's part to its analyst.

It works at each `TICK_S` of the run clock and not between, and all that it says has a tick as its `t_emit`.
"""

import math
from collections.abc import Sequence

import numpy as np

from bus.messages import Ecg, Message
from bus.service import Setup
from bus.signals import Role, Signal
from services.dsp.stack import Stack
from services.pacer.analyst import Analyst
from services.pacer.spikes import MIN_RATE_HZ, Scanner

TICK_S = 0.25


class PacerCore:
    def __init__(self, setup: Setup, signal: Signal) -> None:
        self._stack, self._fs = Stack(setup, Role.ECG), signal.fs
        self._scanner = Scanner(self._stack) if signal.fs >= MIN_RATE_HZ else None
        self._analysts = [Analyst(setup, bed.name, signal) for bed in setup.beds]
        self._unread: list[Ecg] = []
        self._tick = (math.floor(setup.start_s / TICK_S) + 1) * TICK_S

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        for message in inputs if self._scanner else ():
            if isinstance(message, Ecg):
                self._unread.append(message)
            else:
                self._analysts[self._stack.numbers[message.bed]].news.append(message)
        said: list[Message] = []
        if self._scanner and until >= self._tick:
            self._read(self._scanner)
        while until >= (now := self._tick):
            self._tick += TICK_S
            for analyst in self._analysts:
                said += analyst.tick(now)
        return said

    def flush(self, end: float) -> list[Message]:
        if self._scanner:
            self._read(self._scanner)
            for analyst, candidates in zip(self._analysts, self._scanner.flush(), strict=True):
                analyst.candidates += candidates
        return [message for analyst in self._analysts for message in analyst.flush(end)]

    def _read(self, scanner: Scanner) -> None:
        stack, unread, self._unread = self._stack, self._unread, []
        for block in stack.take(unread):
            contact, found = scanner.push(block)
            index = stack.origin + stack.count - block.shape[1]
            samples = contact.samples.reshape(*stack.shape, -1).swapaxes(0, 1)
            missing = np.logical_and.reduce(contact.missing.reshape(*stack.shape, -1))
            gaps = missing.any(axis=1).tolist()
            for bed, (analyst, candidates) in enumerate(zip(self._analysts, found, strict=True)):
                analyst.sight.see(missing[bed] if gaps[bed] else None, index, self._fs)
                analyst.responses.push(samples[bed], stack.origin, [one.t for one in candidates])
                analyst.candidates += candidates


def make_core(setup: Setup) -> PacerCore | None:
    signal = setup.bed.signal(Role.ECG)
    return PacerCore(setup, signal) if signal else None
