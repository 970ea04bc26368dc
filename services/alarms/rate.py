"""Heart rate from R-R intervals: steady in a steady rhythm, and quick after a change of rhythm."""

from bisect import bisect_left, bisect_right
from itertools import accumulate
from statistics import median

MAX_INTERVALS = 12  # the usual window of a bedside monitor
WINDOW_S = 8.0  # but no longer than this, so that any change is whole within the 10 s limit
BRADY_INTERVALS = 4  # the usual window when the heart is slow
NEW_RHYTHM_S = 2.8  # three or more like intervals over this long are a rhythm, not an ectopic beat
LIKE = 1.2  # the longest of "like" intervals over the shortest
UNLIKE = 1.12  # how far they must all be from the rate before: more than breathing does


def bpm(intervals: list[float]) -> int:
    """In whole beats a minute: limits are held against the figure that the screen shows."""
    return round(60 * len(intervals) / sum(intervals))


class RateMeter:
    """Lists of intervals are newest first."""

    def __init__(self) -> None:
        self._intervals: list[float] = []
        self._latest: list[float] = []  # as many of them as a window holds
        self._of_this_rhythm = 0

    def reset(self) -> None:
        self._intervals, self._latest = [], []
        self._of_this_rhythm = 0

    def add(self, rr_s: float) -> None:
        self._intervals = intervals = [rr_s, *self._intervals[: MAX_INTERVALS + 2]]
        self._of_this_rhythm += 1
        spans = list(accumulate(intervals))
        self._latest = intervals[: min(max(bisect_right(spans, WINDOW_S), 3), MAX_INTERVALS)]
        count = max(bisect_left(spans, NEW_RHYTHM_S) + 1, 3)
        recent, earlier = intervals[:count], intervals[count : self._of_this_rhythm]
        if earlier and max(recent) < LIKE * min(recent):
            before = median(earlier)
            if min(recent) > UNLIKE * before or max(recent) < before / UNLIKE:
                self._of_this_rhythm = count

    def window(self) -> list[float]:
        """The intervals that make the rate."""
        return self._latest[: self._of_this_rhythm]

    def is_within(self, low: float, high: float) -> bool:
        """Every interval that any limit is judged on is between these rates."""
        judged = self._intervals[:MAX_INTERVALS]
        return low + 1 < 60 / max(judged) and 60 / min(judged) < high - 1  # clear of any rounding

    def is_extremely_fast(self, limit: float) -> bool:
        """In the mean of a full window, and in more of its intervals than one early beat makes."""
        window = self._latest
        full = len(window) == MAX_INTERVALS or 4 <= len(window) < len(self._intervals)
        return full and bpm(window) > limit and bpm([sorted(window)[max(len(window) // 3, 2)]]) > limit

    def is_extremely_slow(self, limit: float, low: float, quiet_s: float = 0.0) -> bool:
        """In the mean of the last few intervals, of which `quiet_s`, if given, is the unfinished last.

        One long interval is not enough: the rest must be under `low`, and it must not be a missed beat's.
        """
        window = self._intervals[:BRADY_INTERVALS]
        window = sorted([quiet_s, *window[: BRADY_INTERVALS - 1]] if quiet_s else window)
        if len(window) < BRADY_INTERVALS or round(60 * BRADY_INTERVALS / sum(window), 1) >= limit:
            return False
        missed = 2 / LIKE < window[-1] / window[1] < 2 * LIKE and window[2] < LIKE * window[1]
        return bpm([median(window)]) < (limit if missed else low)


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

    def add(self, rr_s: float | None) -> None:
        """None for an interval that is not slow."""
        if rr_s is not None:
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
