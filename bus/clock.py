"""The run clock, as one process reads it."""

_DRIFT = 2e-4  # the most by which two hosts' clocks differ in rate: twice what a crystal is allowed


class RunClock:
    """`epoch` is this host's monotonic time at which the run clock read zero."""

    def __init__(self, epoch: float, speed: float) -> None:
        self._epoch, self._speed = epoch, speed
        self._heard_at: float | None = None

    @classmethod
    def from_reading(cls, reading: float, wall: float, speed: float) -> "RunClock":
        return cls(wall - reading / speed, speed)

    def at(self, wall: float) -> float:
        return (wall - self._epoch) * self._speed

    def follow(self, reading: float, wall: float) -> None:
        """Another host read `reading` a moment ago. The least delayed reading is the truest.

        So it moves forward at once, but back only as fast as clocks drift: a slow network is then seen as
        lag, and never taken for a slow clock.
        """
        waited_s = 0.0 if self._heard_at is None else wall - self._heard_at
        self._epoch = min(wall - reading / self._speed, self._epoch + _DRIFT * waited_s)
        self._heard_at = wall
