"""Which ECG leads are on the patient, and a signal without holes for the filters that follow."""

from typing import NamedTuple

import numpy as np

from bus.signals import Block, Signal
from services.dsp.exact import Flags, Floats, Indices, on_grid
from services.dsp.history import History

OFF_S = 0.2  # missing or stuck for longer than any QRS can clip
BRIDGE_S = 0.04  # too short to hide a QRS
FAR_MV = 3.0  # more than a baseline wanders in `HOME_S`
HOME_S = 2.0
RAIL_MARGIN = 1e-3  # of the range: formats reserve the last code or two, and round the rest
LIMIT_MV = 2000.0  # above the largest pacemaker pulse; keeps the arithmetic exact


class Contact(NamedTuple):
    """Each is shaped (leads, time)."""

    samples: Floats
    """Finite, starting from zero, level through each gap, and with no step where a lead comes back."""
    missing: Flags
    blind: Flags
    """Off, or missing for long enough to hide a QRS."""
    off: Flags
    steady: bool = False
    """True only if nothing is missing or off, here or at the end of the block before."""


class ContactSensor:
    """A lead is off while it is missing, at a rail, or pinned far from where it was. Flat is not off."""

    def __init__(self, signal: Signal) -> None:
        leads = len(signal.channels)
        self._off_n = max(round(OFF_S * signal.fs), 2)
        self._bridge_n = round(BRIDGE_S * signal.fs) + 1
        self._home_n = max(round(HOME_S * signal.fs), 1)
        self._unknown = np.array([channel.rails is None for channel in signal.channels])
        self._low, self._high = np.full((leads, 1), -np.inf), np.full((leads, 1), np.inf)
        for lead, channel in enumerate(signal.channels):
            if channel.rails:
                low, high = sorted(channel.rails)
                margin = min(RAIL_MARGIN * (high - low), 0.01)
                self._low[lead], self._high[lead] = low + margin, high - margin
        self._raw = History((leads,), self._home_n + self._off_n + 1, fill=np.nan)
        self._held = np.zeros((leads, 1))
        self._offset = np.zeros((leads, 1))
        self._lost_run = np.full((leads, 1), self._off_n)  # a lead is off until its first good sample
        self._missing_run = self._lost_run.copy()
        self._same_run = np.zeros((leads, 1), np.intp)
        self._pinned = np.zeros(leads, bool)
        self._was_blind = np.ones((leads, 1), bool)
        self._settled = False

    def push(self, block: Block) -> Contact:
        raw = block.astype(np.float64)
        self._raw.push(raw)
        sound = (raw > self._low) & (raw < self._high)
        pinned = self._find_pinned(raw) if self._unknown.any() else None
        if self._settled and pinned is None and sound.all():
            held = on_grid(np.minimum(np.maximum(raw, -LIMIT_MV), LIMIT_MV))
            self._held = held[:, -1:]
            never = ~sound
            return Contact(held - self._offset, never, never, never, steady=True)

        missing = ~np.isfinite(raw)
        lost_run, missing_run = _runs(~sound, self._lost_run), _runs(missing, self._missing_run)
        off = lost_run >= self._off_n
        if pinned is not None:
            off |= pinned
        blind = off | (missing_run >= self._bridge_n)
        samples = self._bridge(raw, missing, blind)
        self._lost_run, self._missing_run = lost_run[:, -1:], missing_run[:, -1:]
        self._settled = not (self._lost_run.any() or self._was_blind.any())
        return Contact(samples, missing, blind, off)

    def _bridge(self, raw: Floats, missing: Flags, blind: Flags) -> Floats:
        known = np.hstack((self._held, on_grid(np.clip(raw, -LIMIT_MV, LIMIT_MV))))
        latest = np.maximum.accumulate(np.where(missing, 0, np.arange(1, known.shape[1])), axis=1)
        held = np.take_along_axis(known, latest, axis=1)
        after_blind = np.hstack((self._was_blind, blind[:, :-1]))
        offset = self._offset + np.cumsum(np.diff(held, prepend=self._held) * after_blind, axis=1)
        self._held, self._offset, self._was_blind = held[:, -1:], offset[:, -1:], blind[:, -1:]
        return held - offset

    def _find_pinned(self, raw: Floats) -> Flags | None:
        """Where a lead with unknown rails sits still after a jump away from zero; None if nowhere."""
        first = self._raw.end - raw.shape[1]
        runs = _runs(raw == self._raw.span(first - 1, self._raw.end - 1), self._same_run)
        self._same_run = runs[:, -1:]
        still = (self._unknown & (runs.max(axis=1) >= self._off_n)).nonzero()[0]
        if not still.size:
            return None
        pinned = np.zeros(raw.shape, bool)
        for lead in still.tolist():
            begins = np.flatnonzero(runs[lead] == self._off_n)
            verdicts = [self._pinned[lead], *(self._jumped(lead, first + int(at)) for at in begins)]
            which = np.cumsum(runs[lead] == self._off_n)
            pinned[lead] = np.array(verdicts)[which] & (runs[lead] >= self._off_n)
            self._pinned[lead] = verdicts[-1]
        return pinned if pinned.any() else None

    def _jumped(self, lead: int, at: int) -> bool:
        past = self._raw.span(at - self._off_n - self._home_n, at + 1)[lead]
        before = past[: self._home_n][np.isfinite(past[: self._home_n])]
        if not before.size:
            return False
        home = np.median(before)
        return bool(abs(past[-1] - home) > FAR_MV and abs(past[-1]) > abs(home))


def _runs(flags: Flags, carried: Indices) -> Indices:
    """For each sample, how many in a row up to it are flagged, with `carried` before the block."""
    count = np.arange(1, flags.shape[1] + 1)
    runs: Indices = count - np.maximum.accumulate(np.where(flags, -carried, count), axis=1)
    return runs
