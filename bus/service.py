"""What a service is: plain objects that open no socket, read no clock and start no thread."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from bus.messages import Bed, Message, Run
from bus.settings import Settings


class Core(Protocol):
    """One service's work on its `Setup.beds`. Causal, bounded in memory, and indifferent to block size."""

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        """Take what is new through `until`, in order of `t_emit`, and say all that follows from it.

        Each role's samples follow on without a break: lost ones arrive as NaN. After a restart
        the first block does not have index 0.
        """

    def flush(self, end: float) -> list[Message]:
        """The input is over: say what is pending, with `end` as its `t_emit`."""


@dataclass(frozen=True)
class Setup:
    """All that a core is told."""

    bed: Bed
    settings: Settings
    start_s: float = 0.0
    """Where its input begins: past zero only after a restart."""
    resume_s: float = 0.0
    """The core before it had got this far. What this one says until then is not sent."""
    alike: tuple[Bed, ...] = ()
    """For a service that takes beds `together`: more that differ from `bed` only in names and rails."""

    @property
    def beds(self) -> tuple[Bed, ...]:
        return (self.bed, *self.alike)


class Node(Protocol):
    """What a runtime drives: messages and the time go in, messages come out."""

    @property
    def name(self) -> str: ...

    @property
    def reads(self) -> tuple[type[Message], ...]: ...

    def receive(self, message: Message, now: float) -> list[Message]: ...

    def tick(self, now: float) -> Iterable[Message]:
        """Time has passed, and all that had arrived is received."""


@dataclass(frozen=True)
class Service:
    name: str
    reads: tuple[type[Message], ...]
    after: tuple[str, ...]
    """The services that send what it reads. It advances as far as they all have."""
    make_core: Callable[[Setup], Core | None]
    """None for a bed that has nothing for it."""
    make_ward: Callable[[Run, float], Node] | None = None
    """A node beside the cores, for what concerns no single bed. It is given the run, and when it joined."""
    outlasts: bool = False
    """It does not wait for a service that is late, but is told of each `Outage` and takes findings late."""
    together: bool = False
    """One core serves several beds that are alike, so that one array operation does for them all.

    It hears only what names one of them.
    """
