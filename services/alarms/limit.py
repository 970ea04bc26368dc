"""A value against a limit, without chatter."""

CLEAR_S = 2.0  # well inside the limit for this long ends the alarm
SETTLE_S = 30.0  # so does barely inside it for this long


class Limit:
    """It starts to hold as the value passes the limit, and once announced is slow to let go."""

    def __init__(self, margin: float) -> None:
        self._margin = margin
        self._inside_since: float | None = None
        self._well_inside_since: float | None = None

    def holds(self, *, beyond: bool, room: float | None, announced: bool, now: float) -> bool:
        """`room` is how far inside the limit the value is. With none known, an alarm stays as it is."""
        if beyond or not announced or room is None or room < 0:
            self._inside_since = self._well_inside_since = None
            return beyond or announced
        if self._inside_since is None:
            self._inside_since = now
        if room < self._margin:
            self._well_inside_since = None
        elif self._well_inside_since is None:
            self._well_inside_since = now
        well_inside_s = 0.0 if self._well_inside_since is None else now - self._well_inside_since
        return well_inside_s < CLEAR_S and now - self._inside_since < SETTLE_S
