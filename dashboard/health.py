"""How each process of the run is doing, by its own word and the supervisor's."""

import math
from dataclasses import dataclass

from bus.messages import Heartbeat, Message, Progress, Status
from bus.watchdog import HEARTBEAT_S, Watchdog

VITAL = ("broker", "alarms")
"""Without these no alarm can arrive, so the screen must raise its own."""

MAX_SERVICES = 32  # several times as many as a run has


@dataclass
class Process:
    name: str
    watchdog: Watchdog
    heard_s: float = -math.inf
    """When the process `pid` was last heard."""
    belongs: bool = False
    """It is supervised or does part of the work. Any other is a visitor, free to leave."""
    pid: int | None = None
    restarts: int = 0
    lost: int = 0
    recovered: int = 0
    rejected: int = 0
    reached_s: float | None = None
    """How far through the signal it has got."""

    @property
    def heard(self) -> bool:
        return math.isfinite(self.heard_s)

    def is_down(self, wall_s: float) -> bool:
        return bool(self.watchdog.down(wall_s))


class Health:
    """`wall_s` is the host's monotonic clock: a silence is as long at any replay speed."""

    def __init__(self, wall_s: float) -> None:
        self.processes = {name: Process(name, Watchdog((name,), wall_s), belongs=True) for name in VITAL}

    def hear(self, message: Message, wall_s: float, now: float, speed: float) -> None:
        if not isinstance(message, Heartbeat | Status | Progress):
            return
        name = message.service
        if name not in self.processes:
            if len(self.processes) >= MAX_SERVICES:
                return
            self.processes[name] = Process(name, Watchdog((name,), wall_s))
        process = self.processes[name]
        process.watchdog.hear(message, wall_s, now, speed)
        process.belongs |= not isinstance(message, Heartbeat)
        match message:
            # Several screens go by one name. The figures stay with one of them.
            case Heartbeat() if message.pid == process.pid or wall_s - process.heard_s > 2 * HEARTBEAT_S:
                process.heard_s = wall_s
                process.pid, process.lost = message.pid, message.lost
                process.recovered, process.rejected = message.recovered, message.rejected
            case Status():
                process.pid, process.restarts = message.pid, message.restarts
            case Progress():
                process.reached_s = message.t_emit

    def listed(self, wall_s: float) -> list[Process]:
        """Those in trouble come first, so that they are never the ones that do not fit."""
        present = (p for p in self.processes.values() if p.belongs or not p.is_down(wall_s))
        return sorted(present, key=lambda process: (not process.is_down(wall_s), process.name))

    def silent(self, wall_s: float) -> tuple[str, ...]:
        """Those of `VITAL` that have gone quiet."""
        return tuple(name for name in VITAL if self.processes[name].is_down(wall_s))
