"""When to say what a rhythm's state is."""

import math
from typing import Literal

from bus.messages import Rhythm

State = Literal["absent", "suspected", "present"]


class Finding:
    """Speaks at first, at each change, and once in each second unless the rhythm is absent."""

    def __init__(self, bed: str, name: Literal["vfib", "afib"]) -> None:
        self._bed, self._name = bed, name
        self._last: Rhythm | None = None

    def update(self, state: State, now: float) -> list[Rhythm]:
        last, since = self._last, now
        if last and last.state == state:
            if state == "absent" or math.floor(now) == math.floor(last.t_emit):
                return []
            since = last.t
        self._last = Rhythm(bed=self._bed, t=since, t_emit=now, name=self._name, state=state)
        return [self._last]
