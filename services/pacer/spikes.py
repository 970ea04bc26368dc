"""What may be a pacemaker's spike, in any lead.

`services.dsp.spikes` finds whatever is large enough to pass for a QRS, so that it can be cut out, and a
false one there does no harm. Here a bipolar spike of 0.05 mV matters, and so does one that lies on a QRS,
so each is weighed against the noise of its own lead instead.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from bus.signals import Block
from services.dsp.contact import Contact, ContactSensor
from services.dsp.exact import Floats, Indices
from services.dsp.history import History
from services.dsp.spans import Spans
from services.dsp.spikes import EDGE_S, HUGE_MV, bends
from services.dsp.stack import Stack

MIN_RATE_HZ = 250.0  # below this a spike is no sharper than the apex of a QRS
BEFORE_S, AFTER_S = 0.2, 0.06  # the surroundings that give a lead's noise
NOISE_RANK = 0.8  # a quantile: high enough to feel a burst of muscle noise, and blind to a second spike
NEAR_S = 0.04  # each way: takes in a QRS that it lies on
NOTCH = 0.025  # of the swing of the QRS that it lies on, in its largest lead
SLIP = 0.12  # of the slope that it lies on: a sample that is late on a steep slope looks like a spike
QUIETEST_MV = 0.003  # a recorder's own steps
MIN_MV = 0.04
FAINT = 5.0  # times the noise: six standard deviations, were it white
SHARP = 0.45  # of the bend over three times `EDGE_S`, made within it; the apex of a QRS makes a third
TOP = 0.5  # of the sharpest bend beside it, which may be a square pulse's foot or an undershoot
STEP = 2.2  # times the bend: the most that the level may change across it. A pulse's tail changes it by 2
RINGING_S = 0.016  # what follows a spike this soon is part of it
ECHO_S, ECHO = 0.06, 0.2  # and so is what lies this near one, and is under this share of its size
SIGHT_S = ECHO_S + AFTER_S + 4 * EDGE_S  # with room for rounding to samples


class Candidate(NamedTuple):
    t: float
    lead: int
    """The one in which it stands out most."""
    size_mv: float
    """How sharply that lead bends."""
    prominence: float
    """Its size over the noise."""


class Scanner:
    """Takes the rows of a `Stack`."""

    def __init__(self, stack: Stack) -> None:
        fs, rows = stack.signal.fs, len(stack.signal.channels)
        self._stack, self._fs = stack, fs
        self._edge = math.floor(EDGE_S * fs + 0.25)
        self._wide = wide = 3 * self._edge
        self._before, self._after = round(BEFORE_S * fs), round(AFTER_S * fs)
        self._aside = np.r_[-self._before : -wide, wide + 1 : self._after]
        self._near = self._aside[np.abs(self._aside) <= NEAR_S * fs]
        self._approach = self._edge * np.array([-2, -6, -9])  # a second spike may lie on one of the last two
        self._sensor = ContactSensor(stack.signal)
        self._ecg = History((rows,), self._before + self._after + 2 * wide)
        self._missing = Spans(rows, self._before + self._after + 2 * wide)
        self._searched = 0
        self._sieves = [_Sieve() for _ in range(stack.shape[1])]

    def push(self, block: Block) -> tuple[Contact, list[list[Candidate]]]:
        """The samples as it took them, and each bed's candidates, by `SIGHT_S` after each."""
        contact = self._sensor.push(block)
        self._ecg.push(contact.samples)
        if contact.steady:
            self._missing.skip(block.shape[1])
        else:
            self._missing.push(contact.missing | contact.off)
        start, stop = self._searched, self._ecg.end - self._after - self._edge
        if stop > start:
            self._searched = stop
            for bed, candidate in self._search(start, stop):
                self._sieves[bed].waiting.append(candidate)
        through = (self._stack.origin + stop - 1) / self._fs - ECHO_S
        return contact, [sieve.settle(through) for sieve in self._sieves]

    def flush(self) -> list[list[Candidate]]:
        return [sieve.settle(math.inf) for sieve in self._sieves]

    def _search(self, start: int, stop: int) -> list[tuple[int, Candidate]]:
        edge, wide, first = self._edge, self._wide, start - self._before
        ecg = self._ecg.span(first - edge, stop + self._after + edge)
        bend = np.abs(bends(ecg, edge))
        rows, ats = (bend[:, self._before : -self._after] > MIN_MV).nonzero()
        ats += self._before
        size = bend[rows, ats]
        left, middle, right = (ecg[rows, ats + edge + lag] for lag in (-wide, 0, wide))
        height = np.abs(middle - (left + right) / 2)
        sharp = (size >= SHARP * height) | (size >= HUGE_MV)
        keep = sharp & (height >= TOP * size) & (STEP * size >= np.abs(right - left))
        rows, ats, size = rows[keep], ats[keep], size[keep]
        if not size.size:
            return []
        top = size >= TOP * bend[rows[:, None], ats[:, None] + np.arange(-wide, wide + 1)].max(axis=1)
        rows, ats, size = rows[top], ats[top], size[top]
        prominence = size / self._noise(ecg, bend, rows, ats)
        columns = (part[prominence >= FAINT].tolist() for part in (ats + first, rows, size, prominence))
        origin, beds = self._stack.origin, len(self._sieves)
        return sorted(
            (row % beds, Candidate((origin + at) / self._fs, row // beds, mv, times))
            for at, row, mv, times in zip(*columns, strict=True)
            if not self._missing.count(row, at - self._before // 2, at + self._after)
        )

    def _noise(self, ecg: Floats, bend: Floats, rows: Indices, ats: Indices) -> Floats:
        """The most that could be put down to noise, to a notch in a QRS, or to a recorder's slip."""
        column, centres = rows[:, None], ats[:, None]
        aside, near = (
            np.sort(bend[column, centres + offsets], axis=1)[:, int(rank * len(offsets))]
            for offsets, rank in ((self._aside, NOISE_RANK), (self._near, 0.5))
        )
        by_bed = ecg.reshape(*self._stack.shape, -1)
        swing = np.ptp(by_bed[:, column % len(self._sieves), centres + self._edge + self._near], axis=2).max(
            axis=0
        )
        before = ecg[column, centres + self._edge + self._approach]
        approach = np.abs(before[:, 1:] - before[:, :1]).min(axis=1)
        across = np.abs(before[:, 0] - ecg[rows, ats + 3 * self._edge])
        slope = across.clip(approach, approach / SLIP)  # from a level start it is a tail, and no slope
        noise: Floats = np.max([aside, near, NOTCH * swing, SLIP * slope], axis=0).clip(QUIETEST_MV)
        return noise


class _Sieve:
    """One candidate for all the leads and all the ringing of a spike."""

    def __init__(self) -> None:
        self.waiting: list[Candidate] = []
        self._recent: list[Candidate] = []

    def settle(self, through: float) -> list[Candidate]:
        settled = []
        while self.waiting and self.waiting[0].t <= through + 1e-9:
            one = self.waiting.pop(0)
            self._recent = [other for other in self._recent if one.t - other.t < ECHO_S]
            rivals = self._recent + self.waiting[: bisect_left(self.waiting, (one.t + ECHO_S - 1e-6,))]
            if not any(_hides(other, one) for other in rivals):
                settled.append(one)
            self._recent.append(one)
        return settled


def _hides(other: Candidate, one: Candidate) -> bool:
    if abs(other.t - one.t) < RINGING_S:
        return (other.prominence, other) > (one.prominence, one)
    return other.lead == one.lead and ECHO * other.size_mv > one.size_mv
