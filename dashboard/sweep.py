"""A signal as columns of dots, laid out as a monitor sweeps: the pen moves and the picture stands still."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bus.signals import Block
from dashboard.trace import Trace

BASELINE_S = 1.2  # mostly baseline at any heart rate, yet short enough to follow breathing
ERASE_SHARE = 0.025  # of one line: the blank bar ahead of the pen


@dataclass(frozen=True)
class Sweep:
    """The pen crosses `lines` lines, each `width` columns and `line_s` long, and starts again.

    Column `k` covers a fixed stretch of the run clock, so what is drawn never shimmers.
    """

    width: int
    lines: int
    line_s: float

    @property
    def column_s(self) -> float:
        return self.line_s / self.width

    def column(self, t: float) -> int:
        return math.floor(t / self.column_s)

    def visible(self, now: float) -> range:
        """The columns on show, oldest first."""
        stop = self.column(now) + 1
        return range(stop - self.width * self.lines + math.ceil(self.width * ERASE_SHARE), stop)

    def ending(self, now: float) -> range:
        """One line's worth of columns, for a picture that scrolls and has no erase bar."""
        return range(self.column(now) + 1 - self.width, self.column(now) + 1)

    def place(self, column: int) -> tuple[int, int]:
        """The line that a column falls on, and how far along."""
        return divmod(column % (self.width * self.lines), self.width)

    def lay_out(self, values: Block, columns: range) -> Block:
        """A value for each of `columns`, put in its place. Shaped (lines, width), NaN under the erase bar."""
        page = np.full(self.lines * self.width, np.nan, np.float32)
        page[np.arange(columns.start, columns.stop) % len(page)] = values
        return page.reshape(self.lines, self.width)

    def envelope(self, trace: Trace, channel: int, columns: range) -> tuple[Block, Block]:
        """The lowest and highest sample in each column. Every sample counts, so no peak is lost.

        NaN where there is none, or all are at the rail: a lead that is off must not look like a flat line.
        """
        per_column = self.column_s * trace.signal.fs
        edges = np.floor(np.arange(columns.start, columns.stop + 1) * per_column).astype(np.int64)
        start = int(edges[0])
        data = trace.read(channel, start, max(int(edges[-1]), int(edges[-2]) + 1))
        low, high = np.fmin.reduceat(data, edges[:-1] - start), np.fmax.reduceat(data, edges[:-1] - start)
        off = trace.at_rail(channel, low, high)
        low[off] = high[off] = np.nan
        return low, high

    def levelled(self, trace: Trace, channel: int, columns: range) -> tuple[Block, Block]:
        """The envelope less its baseline, the median of what came just before: offset and drift are gone."""
        span = max(round(BASELINE_S / self.column_s), 1)
        low, high = self.envelope(trace, channel, range(columns.start - span + 1, columns.stop))
        windows = np.sort(sliding_window_view(low / 2 + high / 2, span))  # NaN sorts last
        middle = np.count_nonzero(~np.isnan(windows), axis=1) // 2
        baseline = windows[np.arange(len(windows)), middle]
        return low[span - 1 :] - baseline, high[span - 1 :] - baseline
