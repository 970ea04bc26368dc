"""One bed's BCI: a running output, a decision for each cue, and the call."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from bus.messages import Analyzer, Annotation, BciDecision, BciOutput, Eeg, Message
from bus.service import Core, Setup
from bus.signals import Role, Signal
from services.bci import bias
from services.bci.call import Call
from services.bci.decoder import CUE, Decoder, load
from services.bci.windows import HOP_S, Window, Windows

LEARNING_WINDOWS = 5  # 10 s of EEG: with less, the centre is too rough to trust a call
_REPEAT_S = 5.0


def make_core(setup: Setup) -> Core | None:
    """A bad model is refused whatever the bed has."""
    model = setup.settings.bci.model
    decoder = load(model) if model else None
    if (signal := setup.bed.signal(Role.EEG)) is None:
        return None
    return Decoding(setup, signal, decoder) if decoder else NoDecoder(setup)


class NoDecoder:
    """Says why the EEG is not decoded. It never looks at a sample."""

    def __init__(self, setup: Setup) -> None:
        self._bed = setup.bed.name
        self._next = math.ceil(setup.start_s / _REPEAT_S)

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        times = [n * _REPEAT_S for n in range(self._next, math.floor(until / _REPEAT_S) + 1)]
        self._next += len(times)
        detail = "no decoder: set bci.model"
        return [
            Analyzer(bed=self._bed, t=t, t_emit=t, service="bci", state="idle", detail=detail) for t in times
        ]

    def flush(self, end: float) -> list[Message]:
        return []


class Decoding:
    def __init__(self, setup: Setup, signal: Signal, decoder: Decoder) -> None:
        self._bed = setup.bed.name
        self._decoder = decoder
        place = f"{self._bed}, with bci.model {setup.settings.bci.model}"
        self._windows = Windows(place, signal, decoder.channels, decoder.recipe)
        self._features = decoder.features()
        self._cued, self._running = np.array(decoder.cued.weights), np.array(decoder.running.weights)
        self._bias = bias.Bias() if decoder.filters else bias.Bias(bias.GENTLE)
        self._call = Call(self._bed, setup.settings.bci.call_s)
        self._observed = 0
        self._told: Analyzer | None = None

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        said: list[Message] = []
        for message in inputs:
            if isinstance(message, Eeg):
                if self._told is None:
                    said += self._tell(message.t, "learning")
                for window in self._windows.push(message):
                    said += self._decide(window, window.t_emit) if window.cued else self._follow(window)
            elif isinstance(message, Annotation) and message.text in (CUE, *self._decoder.classes):
                self._windows.cue(message.t)  # its text goes no further
        return said

    def flush(self, end: float) -> list[Message]:
        return [message for window in self._windows.flush() for message in self._decide(window, end)]

    def _decide(self, window: Window, t_emit: float) -> Iterable[Message]:
        if window.covariances is not None:
            score = float(self._cued @ self._features.of(window.covariances)) + self._decoder.cued.bias
            decision = self._decoder.classes[self._bias.adapted(score) <= 0]
            yield BciDecision(bed=self._bed, t=window.t, t_emit=t_emit, decision=decision)

    def _follow(self, window: Window) -> Iterable[Message]:
        t, t_emit = window.t, window.t_emit
        if window.covariances is None:
            yield from self._tell(t_emit, "unable", window.fault)
            yield from self._call.hear(t, t_emit, None)
            return
        if window.fresh:
            self._features.observe(window.covariances)
            self._observed += 1
        ready = self._observed >= LEARNING_WINDOWS
        score = float(self._running @ self._features.of(window.covariances)) + self._decoder.running.bias
        probability = (1 + math.tanh(score / 2)) / 2
        yield from self._tell(t_emit, "ready" if ready else "learning")
        yield BciOutput(
            bed=self._bed, t=t, t_emit=t_emit, classes=self._decoder.classes, probability=probability
        )
        yield from self._call.hear(t, t_emit, probability if ready else None)

    def _tell(
        self, t: float, state: Literal["learning", "ready", "unable"], detail: str = ""
    ) -> Iterable[Message]:
        told = self._told
        if told is None or (told.state, told.detail) != (state, detail) or t - told.t > _REPEAT_S - HOP_S:
            self._told = Analyzer(bed=self._bed, t=t, t_emit=t, service="bci", state=state, detail=detail)
            yield self._told
