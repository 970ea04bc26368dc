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
    """One block of every lead."""

    samples: Floats
    """(leads, time) in mV at `FS`, following on from the block before. The baseline is arbitrary."""
    off: Flags
    """(leads, time) at the input's own rate, and not delayed."""
    spikes: list[Spike]
    """The pacemaker pulses that were taken out, numbered by input sample."""


class Conditioner:
    """Turns recorded samples into `Leads`. Both are numbered from the first sample that it is given."""

    def __init__(self, signal: Signal) -> None:
        leads, keep = len(signal.channels), round(MEMORY_S * signal.fs)
        self.signal = signal
        self._sensor = ContactSensor(signal)
        self._missing = Spans(leads, keep)
        self._remover = SpikeRemover(signal.fs, leads, self._missing)
        self._resampler = Resampler(signal.fs, FS, leads)
        self._last = np.zeros((leads, 1))
        self.off = Spans(leads, keep)
        """When each lead was off, by input sample."""
        self.blind = Spans(leads, keep)
        """When each lead was off, or missing for long enough to hide a QRS."""
        self.all_blind = Spans(1, keep)
        self.taps: list[list[Leads]] = []
        """Each is given every block of output."""

    def push(self, block: Block) -> Leads:
        contact = self._sensor.push(block)
        if contact.steady:
            for spans in (self._missing, self.off, self.blind, self.all_blind):
                spans.skip(block.shape[1])
        else:
            self._missing.push(contact.missing)
            self.off.push(contact.off)
            self.blind.push(contact.blind)
            self.all_blind.push(np.logical_and.reduce(contact.blind, keepdims=True))
        self._last = contact.samples[:, -1:]
        samples, spikes = self._remover.push(contact.samples)
        leads = Leads(self._resampler.push(samples), contact.off, spikes)
        for tap in self.taps:
            tap.append(leads)
        return leads

    def drain(self, count: int) -> Floats:
        """The input is over: hold its last sample for `count` more, to bring out what the filters hold."""
        return self._resampler.push(self._remover.push(self._last.repeat(count, axis=1))[0])

    def needs(self, sample: int) -> int:
        """The last input sample that `sample`, at `FS`, depends on."""
        return self._resampler.needs(sample) + self._remover.delay


class Tap:
    """The conditioned ECG for a later stage, from its own conditioner or one that the finder feeds."""

    def __init__(self, signal: Signal, shared: Conditioner | None) -> None:
        self._conditioner, self._own = shared or Conditioner(signal), shared is None
        self._unread: list[Block] = []
        self._ready: list[Leads] = []
        self._conditioner.taps.append(self._ready)
        self.needs = self._conditioner.needs

    def hear(self, block: Block) -> None:
        if self._own:
            self._unread.append(block)

    def take(self) -> tuple[Floats, list[Spike]]:
        """The samples and spikes since the last call, with at least one block heard in between."""
        if self._unread:
            self._conditioner.push(np.hstack(self._unread))
            self._unread.clear()
        samples = np.hstack([leads.samples for leads in self._ready])
        spikes = [spike for leads in self._ready for spike in leads.spikes]
        self._ready.clear()
        return samples, spikes
