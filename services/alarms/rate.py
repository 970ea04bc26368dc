"""Heart rate from R-R intervals: steady in a steady rhythm, and quick after a change of rhythm."""

from collections import deque
from statistics import median

MAX_INTERVALS = 12  # the usual window of a bedside monitor
WINDOW_S = 8.0  # but no longer than this, so that any change is whole within the 10 s limit
TACHY_INTERVALS = 16  # 17 beats, as in the 2015 PhysioNet Challenge
BRADY_INTERVALS = 4  # 5 beats, the same
NEW_RHYTHM_S = 2.8  # three or more like intervals over this long are a rhythm, not an ectopic beat
LIKE = 1.2  # the longest of "like" intervals over the shortest
UNLIKE = 1.12  # how far they must all be from the rate before: more than breathing does


def bpm(intervals: list[float]) -> int:
    """In whole beats a minute: limits are held against the figure that the screen shows."""
    return round(60 * len(intervals) / sum(intervals))


class RateMeter:
    """Lists of intervals are newest first."""

    def __init__(self) -> None:
        self._intervals: deque[float] = deque(maxlen=TACHY_INTERVALS)
        self._of_this_rhythm = 0

    def reset(self) -> None:
        self._intervals.clear()
        self._of_this_rhythm = 0

    def add(self, rr_s: float) -> None:
        self._intervals.appendleft(rr_s)
        self._of_this_rhythm += 1
        known = list(self._intervals)[: min(self._of_this_rhythm, MAX_INTERVALS + 3)]
        count, span = 0, 0.0
        while count < len(known) and (count < 3 or span < NEW_RHYTHM_S):
            count, span = count + 1, span + known[count]
        recent, earlier = known[:count], known[count:]
        if earlier and max(recent) < LIKE * min(recent):
            before = median(earlier)
            if min(recent) > UNLIKE * before or max(recent) < before / UNLIKE:
                self._of_this_rhythm = count

    def window(self) -> list[float]:
        """The intervals that make the rate."""
        return self._latest(min(self._of_this_rhythm, MAX_INTERVALS))

    def tachy_window(self) -> list[float]:
        """The last 17 beats, or as many as the time limit leaves room for. Empty until there are enough."""
        window = self._latest(TACHY_INTERVALS)
        return window if len(window) == TACHY_INTERVALS or len(window) < len(self._intervals) else []

    def _latest(self, most: int) -> list[float]:
        window: list[float] = []
        span = 0.0
        for rr_s in self._intervals:
            span += rr_s
            if len(window) == most or (span > WINDOW_S and len(window) >= 3):
                break
            window.append(rr_s)
        return window


def surely_under(window: list[float], limit: float) -> bool:
    """Slow even without its longest interval, which may hold a missed beat."""
    return len(window) >= 3 and bpm(sorted(window)[:-1]) < limit


def surely_over(window: list[float], limit: float) -> bool:
    """Fast even without its two shortest intervals, which one premature beat can make."""
    return len(window) >= 4 and bpm(sorted(window)[2:]) > limit


class SlowRun:
    """The unbroken run of intervals slower than a limit, up to now."""

    LONG_S = 7.5  # a very slow heart gives too few beats to count within the 10 s limit
    OPEN_S = 1.5  # an unfinished interval this long is slow for any limit; after 8 s, that still makes 10

    def __init__(self) -> None:
        self.count = 0
        self._span_s = 0.0

    def add(self, rr_s: float | None, limit: float) -> None:
        if rr_s is not None and bpm([rr_s]) < limit:
            self.count, self._span_s = self.count + 1, self._span_s + rr_s
        else:
            self.count, self._span_s = 0, 0.0

    def is_long(self, quiet_s: float, limit: float) -> bool:
        """Two or more slow intervals, the unfinished one included, over `LONG_S`."""
        if not self.count:
            return False
        return (
            self.count + (quiet_s > min(60 / limit, self.OPEN_S)) >= 2
            and self._span_s + quiet_s >= self.LONG_S
        )
