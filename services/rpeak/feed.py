"""The conditioned ECG of a core's beds, worked out once for all the stages."""

from collections.abc import Iterator, Sequence

import numpy as np

from bus.messages import Message
from bus.service import Setup
from bus.signals import Role
from services.dsp.exact import Floats
from services.dsp.spikes import Spike
from services.dsp.stack import Stack
from services.rpeak.leads import Conditioner, Leads


class Feed:
    def __init__(self, setup: Setup) -> None:
        self.stack = Stack(setup, Role.ECG)
        self.conditioner = Conditioner(self.stack.signal, len(setup.beds))
        self.taps: list[list[Leads]] = []
        """Each is given every block of output."""

    def push(self, inputs: Sequence[Message]) -> Iterator[Leads]:
        for block in self.stack.take(inputs):
            leads = self.conditioner.push(block)
            for tap in self.taps:
                tap.append(leads)
            yield leads


class Tap:
    """For a later stage: from a feed of its own, or from one that the finder pushes."""

    def __init__(self, setup: Setup, shared: Feed | None) -> None:
        self._feed, self._own = shared or Feed(setup), shared is None
        self._ready: list[Leads] = []
        self._feed.taps.append(self._ready)
        self.stack, self.needs = self._feed.stack, self._feed.conditioner.needs
        self.taken = 0
        """How many input samples have gone into what it has given."""

    def hear(self, inputs: Sequence[Message]) -> None:
        if self._own:
            list(self._feed.push(inputs))

    def take(self) -> tuple[Floats, list[Spike]]:
        """The samples, (leads, beds, time), and the spikes since the last call. There must be new input."""
        samples = np.hstack([leads.samples for leads in self._ready])
        spikes = [spike for leads in self._ready for spike in leads.spikes]
        self._ready.clear()
        self.taken = self.stack.count
        return samples.reshape(*self.stack.shape, samples.shape[1]), spikes
