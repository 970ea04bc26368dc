"""The ECG as every stage of this service takes it: gap-free, at one fixed rate."""

from typing import NamedTuple

from bus.signals import Block, Signal
from services.dsp.contact import Contact, ContactSensor
from services.dsp.exact import Floats
from services.dsp.resample import Resampler

FS = 250.0  # Hz: holds the whole QRS, and both mains frequencies unaliased


class Leads(NamedTuple):
    """One block of every lead."""

    samples: Floats
    """(leads, time) in mV at `FS`, following on from the block before. The baseline is arbitrary."""
    contact: Contact
    """At the input's own rate, and not delayed."""


class Conditioner:
    """Turns recorded samples into `Leads`. Both are numbered from the first sample that it is given."""

    def __init__(self, signal: Signal) -> None:
        self._sensor = ContactSensor(signal)
        self._resampler = Resampler(signal.fs, FS, len(signal.channels))

    def push(self, block: Block) -> Leads:
        contact = self._sensor.push(block)
        return Leads(self._resampler.push(contact.samples), contact)

    def needs(self, sample: int) -> int:
        """The last input sample that `sample`, at `FS`, depends on."""
        return self._resampler.needs(sample)
