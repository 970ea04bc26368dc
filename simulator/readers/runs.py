"""Stored rows laid on an even grid of time, with gaps between unbroken runs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simulator.readers.store import Floats, Ints


@dataclass(frozen=True)
class Runs:
    """Run `k` starts with stored row `rows[k]` at grid place `places[k]`. A later run hides an earlier."""

    rows: Ints
    places: Ints
    count: int
    """How many rows are stored."""

    @classmethod
    def unbroken(cls, count: int) -> "Runs":
        return cls(np.zeros(1, np.int64), np.zeros(1, np.int64), count)

    @property
    def length(self) -> int:
        """How many places the grid has."""
        return int(self.places[-1] + self.count - self.rows[-1])

    @property
    def missing(self) -> int:
        """How many places no row fills."""
        return int(np.maximum(np.diff(self.places) - np.diff(self.rows), 0).sum())

    def place_of(self, rows: Ints) -> Ints:
        run = np.searchsorted(self.rows, rows, side="right") - 1
        return self.places[run] + rows - self.rows[run]

    def gather(self, start: int, stop: int, width: int, read: Callable[[int, int], Floats]) -> Floats:
        """Places `start` up to `stop`, with NaN in the gaps. `read` gives a span of rows as (width, rows)."""
        wanted = np.arange(start, stop)
        run = np.searchsorted(self.places, wanted, side="right") - 1
        rows = self.rows[run] + wanted - self.places[run]
        last = len(self.rows) - 1
        held = rows < np.where(run < last, self.rows[np.minimum(run + 1, last)], self.count)
        values = np.full((width, len(wanted)), np.nan)
        if (rows := rows[held]).size:
            values[:, held] = read(int(rows[0]), int(rows[-1]) + 1)[:, rows - rows[0]]
        return values
