"""Where in a beat its R peak is."""

import math

from services.rpeak.candidates import LOOK, QRS
from services.rpeak.fusion import Sighting

AMPLE_MV = 0.5  # a larger QRS is timed no better
LOYALTY = 0.6  # the lead in use is kept while it is at least this good against the best
HABIT = 0.3  # of a beat's swing: how far the usual polarity is favoured
HABIT_RATE = 0.2  # of the way that each beat moves the habit


class PeakLocator:
    """The farthest point from the baseline, in one lead.

    Leads peak at different moments, and so do the R and S waves of one lead. It keeps to one lead and
    one polarity where there is a choice, so that the intervals do not jitter.
    """

    def __init__(self) -> None:
        self._lead = 0
        self._habit = 0.0

    def locate(self, seen: Sighting) -> float:
        """In samples at the candidates' rate, to a fraction of one."""
        humps = seen.candidate.humps
        worth = [weight * min(hump.swing, AMPLE_MV) for weight, hump in zip(seen.weights, humps, strict=True)]
        if worth[self._lead] < LOYALTY * max(worth):
            self._lead, self._habit = worth.index(max(worth)), 0.0

        wave: list[float] = seen.candidate.wave[self._lead].tolist()
        first, slope, start = wave[0], (wave[-1] - wave[0]) / (2 * LOOK), LOOK - QRS - 1
        wave = [wave[i] - first - slope * i for i in range(start, LOOK + QRS + 2)]
        up, down = max(wave[1:-1]), min(wave[1:-1])
        balance = (up + down) / (abs(up) + abs(down) or 1)
        favour = math.copysign(HABIT, self._habit) if self._habit else 0.0
        self._habit += HABIT_RATE * (balance - self._habit)

        top = wave.index(up if balance + favour >= 0 else down, 1)
        before, peak, after = wave[top - 1 : top + 2]
        bend = before - 2 * peak + after
        vertex = max(min((before - after) / (2 * bend), 0.5), -0.5) if bend else 0.0
        return seen.candidate.at - LOOK + start + top + vertex
