"""Which swings are breaths. Time here is readable time: it stands still while samples are missing.

Ordinary breaths are counted in the slow band, which the heart does not reach. Quick ones show only in
the wide band, beside the heart's ripple, and are told from it by being as deep as this patient's breaths.
"""

import math
from collections import deque
from statistics import median_high, median_low

from services.apnea.breathing.bands import SLOW_S, Second
from services.apnea.breathing.swings import Swings, Turn

SHARE = 0.3  # of the latest breaths' depth: a smaller swing is a shoulder on one of them
HALVING_S = 3.0  # that share then halves this often once a breath is overdue, to find shallower ones
OVERDUE = 1.2  # of the usual interval
FLOOR = 0.1  # of the long-term depth: a fall by 90% is how apnea is scored in sleep
LEAK = 0.15  # of the wide band's range: more than a heart at 45 a minute leaves in the slow band
SETTLING_S = 10.0  # no depth is believed sooner: electrodes that were just put on swing wildly
FEW = 9  # breaths: with fewer the shallowest stands for the depth, since the rest may be movement
ROLL_OFF_S = 1.65  # the slow band passes about exp(-(this / cycle)²) of a breath
LATEST, LONG_TERM = 5, 101  # breaths: the second outlasts half a minute of movement
QUICK_S = 2.0  # the slow band loses most of a breath shorter than this
HEART_S = 1.3  # a shorter cycle could be the heart's
QUICK_DEPTH, HEART_DEPTH = 0.2, 0.5  # of the long-term depth, for those two
FIRST_S = 0.9  # a shorter cycle is more likely the heart's: it is no breath until slower ones give a depth
QUICK_RUN = 4  # quick breaths in a row before they set the rate
AVERAGE_S = 25.0  # the rate is the mean over about this long
STOPPED_S = 15.0  # a whole breath at 4 a minute


class Breaths:
    def __init__(self, fs: int) -> None:
        self._slow, self._wide = Swings(fs), Swings(fs)
        self._now = self._moved = 0.0
        self._latest: deque[float] = deque(maxlen=LATEST)
        self._depths: deque[float] = deque(maxlen=LONG_TERM)
        self._depth = self._sure_depth = self._least = 0.0
        self._filled_at = SLOW_S
        self._wide_range = 0.0
        self._slow_times: deque[float] = deque()
        self._quick_times: deque[float] = deque()
        self._wide_turns: deque[Turn] = deque(maxlen=5)

    @property
    def quiet_s(self) -> float:
        return self._now - self._moved

    @property
    def rate(self) -> float | None:
        if self.quiet_s >= STOPPED_S:
            return 0.0
        times = self._quick_times if self._is_quick else self._slow_times
        if len(times) < 2:
            return None
        # A breath that is overdue counts as if it came now, so the rate falls through a pause.
        so_far_s = self._now - SLOW_S / 2 - times[0]
        return 60 * min((len(times) - 1) / (times[-1] - times[0]), len(times) / so_far_s)

    @property
    def _is_quick(self) -> bool:
        return len(self._quick_times) >= QUICK_RUN

    def interrupt(self) -> None:
        """A second is missing, and may have held a breath."""
        self._filled_at = self._now + SLOW_S
        self._slow.restart()
        self._wide.restart()
        self._slow_times.clear()
        self._quick_times.clear()
        self._wide_turns.clear()

    def push(self, second: Second) -> None:
        start_s = self._now - SLOW_S / 2
        self._now += 1
        wide_range = max(second.wide) - min(second.wide)
        leak, self._wide_range = LEAK * max(wide_range, self._wide_range), wide_range
        if self._now <= self._filled_at:
            return
        if self._is_overdue:
            self._least *= 0.5 ** (1 / HALVING_S)
        least = max(self._least, FLOOR * self._sure_depth, second.slow_noise, leak)
        for turn in self._slow.push(second.slow, start_s, least):
            self._on_slow(turn)
        least = max(FLOOR * self._sure_depth or SHARE * wide_range, second.wide_noise)
        for turn in self._wide.push(second.wide, start_s, least):
            self._on_wide(turn)
        if self._quick_times and start_s - self._quick_times[-1] > 2 * QUICK_S:
            self._quick_times.clear()
        if self.quiet_s >= STOPPED_S:
            self._slow_times.clear()

    @property
    def _is_overdue(self) -> bool:
        times = self._slow_times
        usual_s = (times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else 0.0
        return self.quiet_s > OVERDUE * min(usual_s, STOPPED_S / 2)

    def _on_slow(self, turn: Turn) -> None:
        self._moved = max(self._moved, turn.t)
        times = self._slow_times
        if turn.rising:
            if turn.size:  # else it began before the signal did
                _note(times, turn.t)
            return
        if self._latest and turn.size < SHARE * median_low(self._latest):
            self._latest.clear()
        self._latest.append(turn.size)
        self._least = SHARE * median_low(self._latest)
        cycle_s = max(times[-1] - times[-2], QUICK_S) if len(times) > 1 else math.inf
        depth = turn.size * math.exp((ROLL_OFF_S / cycle_s) ** 2)
        if not self._is_quick or depth > self._depth:
            self._learn(depth)

    def _on_wide(self, turn: Turn) -> None:
        turns = self._wide_turns
        turns.append(turn)
        if turn.rising or len(turns) < 5:
            return
        cycles_s = turn.t - turns[2].t, turns[2].t - turns[0].t
        cycle_s, depth = sum(cycles_s) / 2, min(turn.size, turns[-2].size)
        if cycle_s < FIRST_S:
            deep = depth >= HEART_DEPTH * self._depth > 0
        elif min(cycles_s) < HEART_S:
            deep = depth >= HEART_DEPTH * self._depth
        else:
            deep = depth >= QUICK_DEPTH * self._sure_depth
        if not deep or cycle_s > QUICK_S:
            self._quick_times.clear()
            return
        _note(self._quick_times, turn.t)
        if self._is_quick:
            self._moved = max(self._moved, turn.t)
            if cycle_s >= FIRST_S:
                self._learn(depth)

    def _learn(self, depth: float) -> None:
        if len(self._depths) >= FEW and depth < SHARE * self._depth:
            return  # or noise in an apnea would wear the depth down until the ripple passed for breaths
        self._depths.append(depth)
        self._depth = median_high(self._depths)
        if self._now >= SETTLING_S:
            self._sure_depth = self._depth if len(self._depths) >= FEW else min(self._depths)


def _note(times: deque[float], t: float) -> None:
    times.append(t)
    while len(times) > 3 and t - times[1] >= AVERAGE_S:
        times.popleft()
