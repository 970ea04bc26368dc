"""What can be done to the monitor itself: to the messages on their way to a process, or to the process."""

from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta, Struct


@dataclass(frozen=True)
class FaultKind:
    name: str
    where: Literal["bus", "process"]
    about: str
    duration: float | None = 10.0
    """The defaults. None for a value that the kind has no use for."""
    probability: float | None = None
    seconds: float | None = None
    rate: float | None = None


# fmt: off
KINDS = {kind.name: kind for kind in (
    FaultKind("drop", "bus", "messages are lost", probability=0.05),
    FaultKind("delay", "bus", "every message comes `seconds` late", seconds=0.5),
    FaultKind("jitter", "bus", "each message comes up to `seconds` late", seconds=0.3),
    FaultKind("duplicate", "bus", "messages come twice", probability=0.2),
    FaultKind("reorder", "bus", "some messages come `seconds` late", probability=0.2, seconds=0.2),
    FaultKind("corrupt", "bus", "messages have a byte changed", probability=0.05),
    FaultKind("partition", "bus", "nothing reaches the target, and nothing leaves it", duration=5.0),
    FaultKind("flood", "bus", "`rate` junk messages a second come with the real ones", rate=2000.0),
    FaultKind("kill", "process", "SIGKILL", duration=None),
    FaultKind("freeze", "process", "SIGSTOP, and SIGCONT after `duration` unless it has been replaced"),
    FaultKind("slow", "process", "stopped for `seconds` at a time, running briefly between", seconds=0.8),
    FaultKind("crash_loop", "process", "SIGKILL for each new process"),
)}
# fmt: on


class Fault(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    at: Annotated[float, Meta(ge=0, le=1e8)]
    kind: str
    target: str
    duration: Annotated[float, Meta(gt=0, le=1e8)] | None = None
    probability: Annotated[float, Meta(ge=0, le=1)] | None = None
    seconds: Annotated[float, Meta(ge=0, le=60)] | None = None
    rate: Annotated[float, Meta(ge=0, le=100_000)] | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"unknown kind of fault {self.kind!r}")

    def value(self, name: Literal["duration", "probability", "seconds", "rate"]) -> float:
        given: float | None = getattr(self, name)
        default: float | None = getattr(KINDS[self.kind], name)
        return given if given is not None else default or 0.0

    @property
    def end(self) -> float:
        return self.at + self.value("duration")

    def is_on(self, now: float) -> bool:
        return self.at <= now < self.end
