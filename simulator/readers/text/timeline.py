"""From a column of times to a sample rate and a list of gaps.

Written times are rounded, repeated for a whole packet, or late by a varying delay, while the samples
are evenly spaced. So rows are counted, and the times serve only to measure the rate and to find gaps.

Take each row's lag: its time less what the count of rows predicts. Rounding and delay make the lag
wobble, and it always comes down again. A gap raises it for good. So a gap is a step in the lowest lag
still to come, larger than the wobble.
"""

from dataclasses import dataclass

import numpy as np

from bus.errors import BadInput
from simulator.readers import limits
from simulator.readers.runs import Runs
from simulator.readers.store import Floats, Ints
from simulator.readers.text.spool import Spool

_SPAN_ROWS = 1 << 18  # in memory at once
_AHEAD_ROWS = 256  # how long a late row may take to catch up; a few packets of a wireless sensor


@dataclass(frozen=True)
class Survey:
    """In the time column's own unit."""

    step: float
    """From one row to the next."""
    wobble: float
    resolution: float
    """The usual change when the time changes: above `step` if rows share their times."""
    extent: float
    """The time that the rows cover, gaps aside."""
    gap_rows: Ints
    """The row that follows each gap."""
    gaps: Floats

    def runs(self, step: float, count: int) -> Runs:
        rows = np.concatenate(([0], self.gap_rows))
        skipped = np.concatenate(([0], np.cumsum(np.rint(self.gaps / step)))).astype(np.int64)
        return Runs(rows, rows + skipped, count)

    @property
    def precision(self) -> float:
        """The relative error in `step` that would not show in the times."""
        return max(self.wobble, 0.25 * self.step) / self.extent


def survey(place: str, times: Spool) -> Survey | None:
    """None if the time never moves."""
    rough = [step for span in times.spans(_SPAN_ROWS) if (step := _rough_step(times.read(*span)[0]))]
    if not rough:
        return None
    step, wobble = float(np.median(rough)), 0.0
    gap_rows, gaps, moments = [], [], np.zeros(2)
    for start, stop in times.spans(_SPAN_ROWS):
        first = max(start - 1, 0)
        t = times.read(first, stop + _AHEAD_ROWS)[0]
        t -= t[0]
        lag = t - step * np.arange(len(t))
        floor = _lowest_ahead(lag)[: stop - first]
        own = float((lag[: len(floor)] - floor).max())
        rises = np.diff(floor)
        found = np.flatnonzero(
            (rises > max(0.5 * step, 1.25 * own)) & (np.diff(t[: len(floor)]) > 1.25 * step)
        )
        gap_rows.append(first + found + 1)
        gaps.append(rises[found])
        moments += _moments(t[: len(floor)], found + 1)
        wobble = max(wobble, own)
        _check_gap_count(place, sum(map(len, gaps)))
    step = float(moments[0] / moments[1]) if moments.all() else step
    changes = np.diff(times.read(0, _SPAN_ROWS)[0])
    resolution = float(np.median(changes[changes > 0])) if changes.any() else step
    extent = step * times.count
    return Survey(step, wobble, resolution, extent, np.concatenate(gap_rows), np.concatenate(gaps))


def roundest_rate(fs: float, precision: float) -> float:
    """The simplest rate that the times cannot tell from `fs`: 360 Hz for 359.9998, 0.25 Hz for 0.25001."""
    for digits in range(2, 10):
        as_rate, as_period = float(f"{fs:.{digits}g}"), 1 / float(f"{1 / fs:.{digits - 1}g}")
        for candidate in (as_rate, float(round(fs)), as_period) if fs >= 1 else (as_period, as_rate):
            if abs(candidate / fs - 1) <= min(precision, 0.01):
                return candidate
    return fs


def furthest_stray(times: Spool, runs: Runs, step: float) -> float:
    """How far any row's place on the grid is from its written time."""
    origin, stray = times.read(0, 1)[0, 0], 0.0
    for start, stop in times.spans(_SPAN_ROWS):
        error = times.read(start, stop)[0] - origin - step * runs.place_of(np.arange(start, stop))
        stray = max(stray, float(np.abs(error).max()))
    return stray


def by_own_times(place: str, times: Spool) -> tuple[float, Runs]:
    """For readings taken unevenly: a step that holds nearly every interval, and each at its own time."""
    intervals = np.diff(times.read(0, _SPAN_ROWS)[0])
    intervals = intervals if intervals.any() else np.ones(1)
    step = float(np.quantile(intervals[intervals > 0], 0.95, method="lower"))
    origin, last = times.read(0, 1)[0, 0], -2
    rows, places = [], []
    for start, stop in times.spans(_SPAN_ROWS):
        # Rounding up shows no reading before it was taken.
        own = np.ceil((times.read(start, stop)[0] - origin) / step - 1e-3).astype(np.int64)
        breaks = np.flatnonzero(np.diff(own, prepend=last) != 1)
        rows.append(start + breaks)
        places.append(own[breaks])
        last = int(own[-1])
        _check_gap_count(place, sum(map(len, rows)))
    return step, Runs(np.concatenate(rows), np.concatenate(places), times.count)


def _rough_step(t: Floats) -> float:
    steps = np.diff(t)
    ticks = np.flatnonzero(steps > 0) + 1
    if not ticks.size:
        return 0.0
    usual = np.quantile(steps, 0.5, method="lower")
    near = steps[np.abs(steps - usual) < 0.4 * usual]
    if (
        (near.size >= 0.9 * steps.size or steps.size < 20)
        and (steps < 0.6 * usual).mean() < 0.002
        and near.size
    ):
        return float(near.mean())  # fine times: whatever is not one step is a gap
    if ticks.size == 1:
        return float(steps.max() / max(ticks[0], len(t) - ticks[0]))
    apart = min(max(ticks.size // 8, 1), 4 * _AHEAD_ROWS)
    return float(np.median((t[ticks[apart:]] - t[ticks[:-apart]]) / (ticks[apart:] - ticks[:-apart])))


def _lowest_ahead(values: Floats) -> Floats:
    """The minimum of each value and the `_AHEAD_ROWS` that follow, by doubling the reach."""
    lowest, reach = values.copy(), 1
    while reach < min(_AHEAD_ROWS, len(values)):
        lowest[:-reach] = np.minimum(lowest[:-reach], lowest[reach:])
        reach *= 2
    return lowest


def _moments(t: Floats, breaks: Ints) -> Floats:
    """The two sums of a least-squares slope of time on row, with an intercept for each unbroken run.

    Of rows that share a time, only the first counts, and only if it is seen to be the first.
    """
    moved = np.diff(t, prepend=t[0]) > 0
    moved[breaks] = False
    rows = np.flatnonzero(moved)
    run = np.searchsorted(breaks, rows, side="right")
    sizes = np.maximum(np.bincount(run), 1)
    x, y = (v - (np.bincount(run, v) / sizes)[run] for v in (rows.astype(np.float64), t[rows]))
    return np.array([(x * y).sum(), (x * x).sum()])


def _check_gap_count(place: str, count: int) -> None:
    if count > limits.MAX_GAPS:
        raise BadInput(f"{place}: its times have over {limits.MAX_GAPS} gaps, the limit. Resample it evenly.")
