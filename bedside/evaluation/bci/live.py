"""A held-out recording through the real service: as it was recorded, and spliced into long calls."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bedside import monitor
from bedside.plan import Plan
from bedside.training.bci.lessons import AFTERMATH_S, IMAGERY_S, marks
from bus.messages import Annotation, BciDecision, Claim, Message
from bus.settings import Settings
from bus.signals import Block, Role, Signal
from services.bci.core import LEARNING_WINDOWS
from services.bci.decoder import CUE
from services.bci.windows import RUNNING_S
from services.dsp.exact import Flags
from simulator.playback import Playback
from simulator.source import Source

TRIALS_A_CALL = 4
CALL_LENGTH_S = TRIALS_A_CALL * (IMAGERY_S[1] - IMAGERY_S[0])
GRACE_S = 3.0  # after imagery ends: the running window and the filters still hold some of it

Span = tuple[float, float]


@dataclass(frozen=True)
class Calls:
    attempts: int
    delays_s: tuple[float, ...]
    """One for each that was caught."""
    false: int
    rest_s: float


class Blind(Source):
    """EEG alone, with cues that do not tell their class."""

    name = "bed"

    def __init__(self, signal: Signal, data: Block, cues: Sequence[float] = ()) -> None:
        self.signals, self.duration_s = (signal,), data.shape[1] / signal.fs
        self._data, self._cues = data, cues

    def read(self, role: Role, start: int, stop: int) -> Block:
        return self._data[:, start:stop]

    def events(self, after: float, through: float) -> list[Message]:
        return [Annotation(t=t, t_emit=t, text=CUE) for t in self._cues if after < t <= through]

    def played(self, settings: Settings) -> list[Message]:
        playbacks = [Playback(self, self.name)]
        return list(monitor.messages(Plan(settings=settings).run(playbacks), playbacks, services=["bci"]))


def play(playback: Playback, classes: tuple[str, str], settings: Settings) -> tuple[Flags, Calls, Calls]:
    """Which decisions are wrong, a missing one too; then the calls as recorded, and spliced."""
    signal = playback.bed.signal(Role.EEG)
    assert signal is not None
    end_s = playback.source.duration_s
    data = playback.read(signal, 0, signal.count_before(end_s))
    cues = {mark.t: mark.text for mark in marks(playback) if mark.text in classes}
    said = Blind(signal, data, list(cues)).played(settings)
    decided = {message.t: message.decision for message in said if isinstance(message, BciDecision)}
    imagined = [t for t, text in cues.items() if text == classes[0]]
    joined, attempts = spliced(signal, data, imagined)
    return (
        np.array([decided.get(t) != text for t, text in cues.items()]),
        calls(said, [(t, t + IMAGERY_S[1]) for t in imagined], end_s),
        calls(joined.played(settings), attempts, joined.duration_s),
    )


def calls(said: Sequence[Message], attempts: Sequence[Span], end_s: float) -> Calls:
    """A call is caught if it is raised during an attempt or its grace. Any other is false."""
    claims = [message for message in said if isinstance(message, Claim)]
    held = [False, *(claim.holds for claim in claims)]
    raised = [claim.t_emit for claim, was in zip(claims, held, strict=False) if claim.holds and not was]
    within = [[t - start for t in raised if start <= t <= stop + GRACE_S] for start, stop in attempts]
    false = sum(not any(start <= t <= stop + GRACE_S for start, stop in attempts) for t in raised)
    rest_s = end_s - LEARNING_WINDOWS * RUNNING_S - sum(stop + GRACE_S - start for start, stop in attempts)
    return Calls(len(attempts), tuple(delays[0] for delays in within if delays), false, max(rest_s, 0.0))


def spliced(signal: Signal, data: Block, imagined: Sequence[float]) -> tuple[Blind, list[Span]]:
    """The same EEG reordered: the rest around a few trials joined up, then their imagery back to back."""
    fs = signal.fs
    imagined = [t for t in imagined if (t + AFTERMATH_S) * fs <= data.shape[1]]
    edges = [0.0, *itertools.chain.from_iterable((t, t + AFTERMATH_S) for t in imagined), data.shape[1] / fs]
    rests = list(zip(edges[::2], edges[1::2], strict=True))
    spans: list[Span] = []
    attempts = []
    whole = len(imagined) - len(imagined) % TRIALS_A_CALL
    for first in range(0, whole, TRIALS_A_CALL):
        group = slice(first, first + TRIALS_A_CALL)
        spans += rests[group]
        start = sum(max(stop - start, 0) for start, stop in spans)
        attempts.append((start, start + CALL_LENGTH_S))
        spans += [(t + IMAGERY_S[0], t + IMAGERY_S[1]) for t in imagined[group]]
    pieces: list[Block] = []
    for start, stop in (*spans, *rests[whole:]):
        piece = data[:, round(start * fs) : round(stop * fs)]
        if piece.size:  # each starts at the level where the last one ended, so that no joint is a step
            pieces.append(piece + np.nan_to_num(pieces[-1][:, -1:] - piece[:, :1]) if pieces else piece)
    return Blind(signal, np.concatenate(pieces, axis=1)), attempts
