"""When the terminal bell rings. It has one sound, so priority is told by how often."""

from bus.conditions import Priority

EVERY_S = {Priority.HIGH: 1.0, Priority.MEDIUM: 5.0, Priority.LOW: 20.0}


class Bell:
    def __init__(self) -> None:
        self._priority: Priority | None = None
        self._rang_s = 0.0

    def due(self, priority: Priority | None, wall_s: float) -> bool:
        """At once for an alarm that is more urgent than the last, then at its priority's pace."""
        before, self._priority = self._priority, priority
        if priority is None:
            return False
        if before and before.rank <= priority.rank and wall_s - self._rang_s < EVERY_S[priority]:
            return False
        self._rang_s = wall_s
        return True
