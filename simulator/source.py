"""What the replayer plays: a recording or a synthetic patient."""

from abc import ABC, abstractmethod
from pathlib import Path

from bus.messages import Message
from bus.signals import Block, Role, Signal


class Source(ABC):
    name: str
    """The bed's name."""
    signals: tuple[Signal, ...]
    """One for each role that it has."""
    duration_s: float
    """Infinite for a patient who never leaves."""
    files: tuple[Path, ...] = ()
    """Every file that it reads, so that no output overwrites one."""
    notes: tuple[str, ...] = ()
    """What was assumed or left out, and the option that settles it. The user is shown these."""

    @abstractmethod
    def read(self, role: Role, start: int, stop: int) -> Block:
        """Samples `start` up to `stop`, with NaN for any that are missing or past the end.

        Callers mostly move forward, in blocks of a few samples to a minute.
        """

    def events(self, after: float, through: float) -> list[Message]:
        """What it has to say besides samples, with `t_emit` in that span."""
        return []
