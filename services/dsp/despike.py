"""Takes pacemaker pulses out of an ECG, together with their tails.

A pulse is cut out for as long as it rings. What follows is fitted with one decaying exponential, the
recharge tail, and that is subtracted, so a QRS that rides on the tail is kept.
"""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from services.dsp.exact import Flags, Floats, on_grid
from services.dsp.spans import Spans
from services.dsp.spikes import EDGE_S, MIN_RATE_HZ, Spike, SpikeFinder, bends

RING_S = 0.04  # the most that is cut out on each side of a pulse
STILL_MV = 0.03  # ringing that bends less than this is harmless
TIME_CONSTANTS_S = np.geomspace(0.002, 0.4, 240)  # EC13 has 4 to 100 ms; a high-pass filter's is longer
TAIL_LENGTH = 8  # time constants, by when a tail is down to 0.03%


@dataclass
class _Cut:
    """The latest stretch cut from one lead. Pulses within `RING_S` of its first share it."""

    first: int
    last: int
    still_mv: float


class SpikeRemover:
    """Takes finite samples on the grid of `services.dsp.exact`, and gives them back `delay` later.

    Below `MIN_RATE_HZ` it passes them straight through. `missing` marks samples that were filled in:
    the jump at the end of such a gap is not a pulse.
    """

    def __init__(self, fs: float, leads: int, missing: Spans | None = None) -> None:
        self._fs, self._missing = fs, missing
        self._finder = SpikeFinder(fs, leads)
        self._ring, self._lag = math.ceil(RING_S * fs), max(round(EDGE_S * fs / 2), 1)
        self.sight = self._finder.sight
        """A spike is reported this many samples after it."""
        self.delay = self._ring + self.sight if fs >= MIN_RATE_HZ else 0
        self._work = np.zeros((leads, 2 * self.delay))
        self._start = -2 * self.delay
        self._cuts: dict[int, _Cut] = {}
        self._closing: list[tuple[int, int]] = []
        """A heap of (the sample with which a cut can be closed, its lead)."""
        self._tails: dict[int, Floats] = {}
        """By lead, what is still to be subtracted from the samples to come."""
        self._decays = np.exp(-np.arange(self.sight) / fs / TIME_CONSTANTS_S[:, None])

    def push(self, block: Floats) -> tuple[Floats, list[Spike]]:
        """The cleaned samples that are ready, and the spikes found, one for each lead that shows it."""
        if not self.delay:
            return block, []
        seen = self._start + self._work.shape[1]
        self._work = np.concatenate((self._work[:, -2 * self.delay :], block), axis=1)
        self._start = seen - 2 * self.delay
        tails, self._tails = self._tails, {}
        for lead, tail in tails.items():
            self._subtract(lead, seen, tail)
        spikes = []
        for spike in self._finder.push(block):
            self._close_through(spike.at + self.sight - 1)
            if not self._beside_gap(spike) and self._open(spike):
                spikes.append(spike)
        self._close_through(seen + block.shape[1] - 1)
        return self._work[:, max(seen - self.delay, 0) - self._start : -self.delay], spikes

    def _beside_gap(self, spike: Spike) -> bool:
        near = spike.at - self.sight // 2, spike.at + self.sight // 2
        return self._missing is not None and self._missing.count(spike.lead, *near) > 0

    def _open(self, spike: Spike) -> bool:
        """Level the pulse's leading half. False if it is only the ringing of the pulse before."""
        cut = self._cuts.get(spike.lead)
        if cut and spike.at <= cut.first + self._ring:
            distinct = spike.at - cut.last > self.sight // 2
            cut.last = spike.at
            return distinct
        before = self._span(spike.lead, spike.at - self.delay, spike.at + 1)
        noise = np.sort(np.abs(bends(before[: self.sight + self._lag], self._lag)))
        still_mv = max(STILL_MV, 3 * noise[len(noise) // 2])
        length = min(self._ringing(before[::-1], still_mv), self._ring)
        before[-length:] = before[-length - 1]
        self._cuts[spike.lead] = _Cut(spike.at, spike.at, still_mv)
        heapq.heappush(self._closing, (spike.at + self.delay, spike.lead))
        return True

    def _close_through(self, sample: int) -> None:
        """Level the trailing half of each pulse whose tail has been seen, and subtract the tail."""
        while self._closing and self._closing[0][0] <= sample:
            now, lead = heapq.heappop(self._closing)
            cut = self._cuts[lead]
            if cut.last - cut.first > self._ring // 2:  # a later pulse has yet to ring out and show its tail
                pulses = self._span(lead, cut.first, cut.last + 1)
                pulses[:], cut.first = pulses[0], cut.last
                heapq.heappush(self._closing, (cut.first + self.delay, lead))
                continue
            stop = cut.last + self._ringing(self._span(lead, cut.last + 1, now + 1), cut.still_mv)
            stop = min(stop, cut.first + self._ring + self.sight // 2)
            pulse = self._span(lead, cut.first, stop)
            pulse[:] = pulse[0]
            after = self._span(lead, stop, min(stop + self.sight, now + 1)) - pulse[0]
            misfit = np.abs(on_grid(after[0] * self._decays[:, : len(after)]) - after).sum(axis=1)
            tau = TIME_CONSTANTS_S[misfit.argmin()] * self._fs
            self._subtract(lead, stop, on_grid(after[0] * np.exp(-np.arange(TAIL_LENGTH * tau) / tau)))

    def _ringing(self, samples: Floats, still_mv: float) -> int:
        """How many samples from the pulse outwards it takes for the signal to come to rest."""
        lag = self._lag
        restless: Flags = np.abs(bends(samples, lag)) > still_mv
        restless |= np.abs(bends(samples, 1))[lag - 1 :][: len(restless)] > still_mv
        calm = np.convolve(restless, np.ones(lag + 1), "valid") == 0
        return int(calm.argmax()) + lag + 1 if calm.any() else len(samples)

    def _subtract(self, lead: int, start: int, tail: Floats) -> None:
        here = self._span(lead, start, start + len(tail))
        here -= tail[: len(here)]
        if len(tail) > len(here):
            shorter, longer = sorted((tail[len(here) :], self._tails.get(lead, tail[:0])), key=len)
            longer[: len(shorter)] += shorter
            self._tails[lead] = longer

    def _span(self, lead: int, start: int, stop: int) -> Floats:
        return self._work[lead, start - self._start : stop - self._start]
