"""Labelled recordings, cut and measured just as the live service would."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bus.errors import BadInput
from bus.messages import Annotation, samples
from bus.signals import Role, Signal
from services.bci import channels
from services.bci.core import LEARNING_WINDOWS
from services.bci.decoder import CUE, MAX_CHANNELS, Method
from services.bci.features import PAPER, RECENTRED, Recentred
from services.bci.windows import RUNNING_S, Window, Windows
from services.dsp.exact import Flags, Floats
from simulator.playback import Playback

IMAGERY_S = (0.5, 4.0)  # after a cue
AFTERMATH_S = 5.0  # after a cue: the rhythms are back by then
MIN_TRIALS = 2  # of each class in one recording: fewer have no spread
_MAX_IDLE = 250  # windows from one recording, however long
_BLOCK_S = 20.0
_MAX_TEXTS = 20  # listed in a refusal


class Trials(NamedTuple):
    values: Floats
    """One a trial: the paper's covariance, or the re-centred features."""
    labels: Flags
    """True for the first class."""


@dataclass(frozen=True)
class Lesson:
    place: str
    classes: tuple[str, str]
    channels: tuple[str, ...]
    trials: Trials
    running: Trials
    """Running windows with and without imagery of the first class. Only re-centring learns from them."""
    unreadable: int
    """Cues that were left out."""

    @property
    def labels(self) -> Flags:
        return self.trials.labels


def read(playbacks: Sequence[Playback], classes: tuple[str, str], method: Method) -> list[Lesson]:
    """One person's recordings, which must all have the same channels."""
    signals = [_eeg(playback) for playback in playbacks]
    # Sorted, so that the order of a file's channels leaves no trace.
    names = tuple(sorted((channel.name for channel in signals[0].channels), key=channels.key))
    for playback, signal in zip(playbacks, signals, strict=True):
        held = [channel.name for channel in signal.channels]
        odd = {*map(channels.key, held)} ^ {*map(channels.key, names)}
        if odd:
            raise BadInput(
                f"{_place(playback)} and {_place(playbacks[0])}: only one of them has the EEG channels "
                f"{', '.join(name for name in (*names, *held) if channels.key(name) in odd)}. "
                "Leave each out with --signal NAME=ignore."
            )
    return [_lesson(playback, names, classes, method) for playback in playbacks]


def marks(playback: Playback) -> list[Annotation]:
    events = playback.events(-math.inf, playback.bed.duration_s or 0.0)
    return [event for event in events if isinstance(event, Annotation)]


def _place(playback: Playback) -> str:
    return str(playback.source.files[0]) if playback.source.files else playback.bed.name


def _eeg(playback: Playback) -> Signal:
    signal = playback.bed.signal(Role.EEG)
    if signal is None or not 2 <= len(signal.channels) <= MAX_CHANNELS:
        raise BadInput(
            f"{_place(playback)}: it has {len(signal.channels) if signal else 'no'} EEG channels, and a "
            f"decoder takes 2 to {MAX_CHANNELS}. Choose them with --signal NAME=eeg and --signal NAME=ignore."
        )
    return signal


def _cues(playback: Playback, classes: tuple[str, str]) -> dict[float, str]:
    found = marks(playback)
    texts = sorted({mark.text for mark in found})
    if missing := [name for name in classes if name not in texts]:
        more = ", ..." if len(texts) > _MAX_TEXTS else ""
        held = f"It has: {', '.join(texts[:_MAX_TEXTS])}{more}" if texts else "It has none at all"
        raise BadInput(
            f'{_place(playback)}: no annotation reads "{missing[0]}". {held}. '
            "Give EDF+ files, and as --classes the two texts that mark their cues."
        )
    blind = {mark.t: CUE for mark in found if mark.text == CUE}
    return blind | {mark.t: mark.text for mark in found if mark.text in classes}


def _played(playback: Playback, windows: Windows, cues: Sequence[float]) -> Iterator[Window]:
    signal = _eeg(playback)
    total, size = signal.count_before(playback.bed.duration_s or 0.0), math.ceil(_BLOCK_S * signal.fs)
    for start in range(0, total, size):
        for t in cues:
            if start <= t * signal.fs < start + size:
                windows.cue(t)
        data = playback.read(signal, start, min(start + size, total))
        yield from windows.push(samples(playback.bed.name, signal, start, data))
    yield from windows.flush()


class _Running:
    """Gathers running windows. Its centre follows only the rest, as that of a patient in bed will."""

    def __init__(self, cues: Mapping[float, str], classes: tuple[str, str], duration_s: float) -> None:
        self._imagined = np.array([t for t, text in cues.items() if text == classes[0]])
        self._busy = np.array([t for t, text in cues.items() if text != classes[1]])
        self._thinning = math.ceil(duration_s / RUNNING_S / _MAX_IDLE)
        self._features = Recentred()
        self._idle = self._imagining = 0
        self.examples: list[tuple[Floats, bool]] = []

    def take(self, window: Window, covariances: Floats) -> None:
        if _any_within(window.t - self._imagined, IMAGERY_S[0] + RUNNING_S, IMAGERY_S[1]):
            self._imagining += 1
            if self._idle >= LEARNING_WINDOWS and self._imagining % 2:  # neighbours are all but the same
                self.examples.append((self._features.of(covariances), True))
        elif window.fresh and not _any_within(window.t - self._busy, 0, AFTERMATH_S + RUNNING_S):
            self._features.observe(covariances)
            self._idle += 1
            if self._idle >= LEARNING_WINDOWS and self._idle % self._thinning == 0:
                self.examples.append((self._features.of(covariances), False))


def _lesson(playback: Playback, names: tuple[str, ...], classes: tuple[str, str], method: Method) -> Lesson:
    place, cues = _place(playback), _cues(playback, classes)
    labelled = [t for t, text in cues.items() if text != CUE]
    features = Recentred() if method == "recentred" else None
    windows = Windows(place, _eeg(playback), names, RECENTRED if features else PAPER)
    running = _Running(cues, classes, playback.bed.duration_s or 0.0)
    trials: list[tuple[Floats, bool]] = []
    fault = ""
    for window in _played(playback, windows, labelled):
        if (covariances := window.covariances) is None:
            fault = f" ({window.fault})" if window.cued else fault
        elif window.cued:
            value = features.of(covariances) if features else covariances[0, 0]
            trials.append((value, cues[window.t] == classes[0]))
        elif features:
            running.take(window, covariances)
            if window.fresh:
                features.observe(covariances)
    for first, name in zip((True, False), classes, strict=True):
        if (count := sum(label == first for _, label in trials)) < MIN_TRIALS:
            raise BadInput(
                f'{place}: only {count} trials of "{name}" can be read{fault}. '
                "Leave this file out, or a dead channel with --signal NAME=ignore."
            )
    return Lesson(
        place, classes, names, _stacked(trials), _stacked(running.examples), len(labelled) - len(trials)
    )


def _any_within(values: Floats, low: float, high: float) -> bool:
    return bool(((values >= low) & (values <= high)).any())


def _stacked(pairs: Sequence[tuple[Floats, bool]]) -> Trials:
    return Trials(np.array([value for value, _ in pairs]), np.array([label for _, label in pairs], bool))


def pooled(parts: Sequence[Trials]) -> Trials:
    values, labels = zip(*(part for part in parts if len(part.labels)), strict=True)
    return Trials(np.concatenate(values), np.concatenate(labels))
