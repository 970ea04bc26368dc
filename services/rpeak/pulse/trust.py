"""Whether pulses are a heart's own. Rhythm plays no part, so that an irregular pulse can be clean."""

from collections import deque

from services.rpeak.pulse.shape import Shape

ALIKE = 0.9  # the correlation of two outlines from one heart
SIZE_RATIO = 2.5  # between two such pulses, in fibrillation or with deep breaths
RECENT = 4  # pulses to compare with: enough to hold both kinds in bigeminy and trigeminy
FALL = 0.75  # blood runs off more slowly than it is ejected, where noise falls as fast as it rises
REST = 0.6  # a narrow wave rests low for longer than this; a sine does for half the time
SINKING = -0.3  # and it falls at once, where a ventilator's square wave stays up
CRESTED = 0.4  # even a damped pulse has slowed this much when a ventilator's swing is still rising
TWIN = 0.98  # the correlation that a wave must reach if it falls as fast as it rises
UNREST = 0.6  # leaves room for a dicrotic wave and the baseline's drift
FUZZ = 0.7  # white noise gives about 4
FADED = 0.15  # of the last clean slope: what is left after an arrest must prove itself like noise

# Credit rises by one for a likely pulse and falls by `PENALTY` for any other. So from the start the
# fourth pulse is clean, one odd pulse costs only itself, and after noise it takes seven in a row.
ENOUGH, MOST, LEAST, PENALTY = 3, 7, -4, 3


class Trust:
    def __init__(self, heights: tuple[float, float]) -> None:
        self._heights = heights
        self._recent: deque[Shape] = deque(maxlen=RECENT)
        self._credit = 0
        self._clean_slope = 0.0

    def restart(self) -> None:
        """The channel is idle: what comes next owes nothing to what went before."""
        self._recent.clear()
        self._credit = 0

    def judge(self, shape: Shape) -> bool:
        """Whether this next pulse is clean."""
        if shape.slope < FADED * self._clean_slope:
            self._credit, self._clean_slope = LEAST, 0.0
        likely = self._is_likely(shape)
        if self._recent:
            self._credit = min(self._credit + 1, MOST) if likely else max(self._credit - PENALTY, LEAST)
        self._recent.append(shape)
        clean = likely and self._credit >= ENOUGH
        if clean:
            self._clean_slope = shape.slope
        return clean

    def _is_likely(self, shape: Shape) -> bool:
        low, high = self._heights
        if not (shape.turn < CRESTED and low <= shape.height <= high and shape.unrest < UNREST and shape.fuzz < FUZZ):
            return False
        if shape.fall > FALL and (shape.rest < REST or shape.turn > SINKING):
            return False
        needed = ALIKE if shape.fall <= FALL else TWIN
        return any(
            1 / SIZE_RATIO < shape.slope / other.slope < SIZE_RATIO
            and shape.outline @ other.outline >= needed
            for other in reversed(self._recent)
        )
