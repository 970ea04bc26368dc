"""The ECG as every stage of this service takes it: gap-free, spike-free, at one fixed rate."""

from typing import NamedTuple

import numpy as np

from bus.signals import Block, Signal
from services.dsp.contact import ContactSensor
from services.dsp.despike import SpikeRemover
from services.dsp.exact import Flags, Floats
from services.dsp.resample import Resampler
from services.dsp.spans import Spans
from services.dsp.spikes import Spike

FS = 250.0  # Hz: holds the whole QRS, and both mains frequencies unaliased
MEMORY_S = 8.0  # how far back the gaps are remembered: longer than any stage looks


class Leads(NamedTuple):
    """One block of every lead of every bed."""

    samples: Floats
    """(rows, time) in mV at `FS`, following on from the block before. The baseline is arbitrary."""
    off: Flags
    """(rows, time) at the input's own rate, and not delayed."""
    spikes: list[Spike]
    """The pacemaker pulses that were taken out, numbered by input sample."""


class Conditioner:
    """Turns the rows of a `Stack` into `Leads`. Both are numbered from the first sample that it is given."""

    def __init__(self, signal: Signal, beds: int = 1) -> None:
        leads, keep = len(signal.channels), round(MEMORY_S * signal.fs)
        self.signal, self.shape = signal, (leads // beds, beds)
        self._sensor = ContactSensor(signal)
        self._missing = Spans(leads, keep)
        self._remover = SpikeRemover(signal.fs, leads, self._missing)
        self._resampler = Resampler(signal.fs, FS, leads)
        self._last = np.zeros((leads, 1))
        self.off = Spans(leads, keep)
        """When each lead was off, by input sample."""
        self.blind = Spans(leads, keep)
        """When each lead was off, or missing for long enough to hide a QRS."""
        self.all_blind = Spans(beds, keep)
        """When all of a bed's leads were."""

    def rows(self, bed: int) -> range:
        return range(bed, len(self.signal.channels), self.shape[1])

    def push(self, block: Block) -> Leads:
        contact = self._sensor.push(block)
        if contact.steady:
            for spans in (self._missing, self.off, self.blind, self.all_blind):
                spans.skip(block.shape[1])
        else:
            self._missing.push(contact.missing)
            self.off.push(contact.off)
            self.blind.push(contact.blind)
            self.all_blind.push(np.logical_and.reduce(contact.blind.reshape(*self.shape, -1)))
        self._last = contact.samples[:, -1:]
        samples, spikes = self._remover.push(contact.samples)
        return Leads(self._resampler.push(samples), contact.off, spikes)

    def drain(self, count: int) -> Floats:
        """The input is over: hold its last sample for `count` more, to bring out what the filters hold."""
        return self._resampler.push(self._remover.push(self._last.repeat(count, axis=1))[0])

    def needs(self, sample: int) -> int:
        """The last input sample that `sample`, at `FS`, depends on."""
        return self._resampler.needs(sample) + self._remover.delay
