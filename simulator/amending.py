"""A playback with signal faults laid over it on the run clock, or with a new script."""

import math
from collections.abc import Sequence

from bus.messages import Message
from bus.signals import Block, Role
from simulator.faults.source import Faulty, SignalFault
from simulator.patient.script import Script
from simulator.patient.source import Patient
from simulator.playback import Playback
from simulator.source import Source


class _AsPlayed(Source):
    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        self.name, self.signals = playback.bed.name, playback.bed.signals
        self.duration_s = playback.bed.duration_s or math.inf
        self.files, self.notes = playback.source.files, playback.source.notes
        self._signals = {signal.role: signal for signal in self.signals}

    def read(self, role: Role, start: int, stop: int) -> Block:
        return self.playback.read(self._signals[role], start, stop)

    def events(self, after: float, through: float) -> list[Message]:
        return self.playback.events(after, through)


def amended(
    playback: Playback, faults: Sequence[SignalFault], seed: int, script: Script | None = None
) -> Playback:
    """`faults` take the place of any that it had."""
    bed = playback.bed
    if script:
        playback = Playback(Patient(script), bed.name, duration_s=bed.duration_s)
    elif isinstance(playback.source, Faulty) and isinstance(playback.source.source, _AsPlayed):
        playback = playback.source.source.playback
    return Playback(Faulty(_AsPlayed(playback), faults, seed), bed.name) if faults else playback
