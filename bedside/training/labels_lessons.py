"""What the beat labeller learns from: the real finder's beats, described as the monitor describes them."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly

from bedside.evaluation.challenge import WINDOW_S, Case
from bedside.evaluation.qrs import pairs
from bedside.evaluation.reference import Reference, Times, inside
from bedside.training import labels_synthetic
from bus.messages import Beat, Bed, samples
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Block, Channel, Role, Signal
from services.dsp.exact import Flags, Floats, Indices
from services.rpeak import core as finder
from services.rpeak.labels.families import FAST_S, Context
from services.rpeak.labels.features import describe
from services.rpeak.labels.templates import ALIKE, Templates, match
from services.rpeak.labels.votes import ARTEFACT, SUPRAVENTRICULAR, VENTRICULAR
from services.rpeak.labels.waves import smoothed
from services.rpeak.labels.windows import Cut, Cutter
from simulator.readers import open_recording

NOT_VENTRICULAR, UNKNOWN = 3, 4
"""Targets beside the three kinds."""
LEADS = 2
BLOCK_S = 60.0
EXCERPT_S = 300.0  # of each record is learned again with noise, and again from each lead alone
UNLIKE = 0.85  # a cosine to the usual beat that noise alone seldom brings it under

_KINDS = {**dict.fromkeys("VEr!", VENTRICULAR), **dict.fromkeys("FQ?", UNKNOWN)}


class Lesson(NamedTuple):
    source: str
    record: str
    beats: list[Beat]
    context: Floats
    features: Block
    """(beats, `LEADS`, features)"""
    targets: Indices


def read(record: Path) -> tuple[Block, float]:
    source = open_recording(record)
    signal = next(signal for signal in source.signals if signal.role is Role.ECG)
    return source.read(Role.ECG, 0, signal.count_before(source.duration_s))[:LEADS], signal.fs


def cut(ecg: Block | Floats, fs: float) -> Cut:
    signal = Signal(Role.ECG, fs, tuple(Channel(str(lead)) for lead in range(len(ecg))))
    setup = Setup(Bed("", (signal,)), Settings())
    core, cutter = finder.make_core(setup), Cutter(setup)
    assert core
    cuts: list[Cut] = []
    size, end = round(BLOCK_S * fs), ecg.shape[1] / fs
    for index in range(0, ecg.shape[1], size):
        block = samples("", signal, index, ecg[:, index : index + size].astype(np.float32))
        cuts += cutter.push([block, *core.step([block], block.t_emit)], block.t_emit)
    cuts += [*cutter.push(core.flush(end), end), *cutter.flush(end)]
    windows = np.concatenate([part.windows for part in cuts]) if cuts else np.empty(0)
    return Cut([beat for part in cuts for beat in part.beats], windows)


def lesson(source: str, record: str, found: Cut, targets: Indices) -> Iterator[Lesson]:
    if found.beats:
        leads = found.windows.shape[1]
        fit = match([Templates(leads)] * len(found.beats), found.beats, smoothed(found.windows))
        features = np.pad(describe(fit).astype(np.float32), ((0, 0), (0, LEADS - leads), (0, 0)))
        yield Lesson(source, record, found.beats, fit.context, features, targets)


def from_mitdb(record: Path, noises: list[Block], rng: np.random.Generator) -> Iterator[Lesson]:
    ecg, fs = read(record)
    reference = Reference.read(record, "atr")
    times, symbols = reference.beats()
    found = cut(ecg, fs)
    targets = _by_beat(found, times, symbols)
    targets[inside(_times(found), reference.fibrillation())] = VENTRICULAR
    yield from lesson("mitdb", record.name, found, targets)
    for lead in range(len(ecg)):
        start = rng.uniform(0, max(ecg.shape[1] / fs - EXCERPT_S, 0))
        part = slice(*np.searchsorted(_times(found), (start, start + EXCERPT_S)))
        alone = Cut(found.beats[part], found.windows[part, lead : lead + 1])
        yield from lesson("one lead", record.name, alone, targets[part])
    size = min(round(EXCERPT_S * fs), ecg.shape[1])
    first = int(rng.integers(ecg.shape[1] - size + 1))
    spoiled, thinning = _spoiled(ecg[:, first : first + size], fs, noises, rng), int(rng.choice([1, 3]))
    found = cut(resample_poly(spoiled, 1, thinning, axis=1), fs / thinning)
    targets = _by_beat(found, times - first / fs, symbols)
    targets[inside(_times(found) + first / fs, reference.fibrillation())] = UNKNOWN
    yield from lesson("noise", record.name, found, targets)


def from_vfdb(record: Path) -> Iterator[Lesson]:
    """It has rhythms, not beats: those of a VT are ventricular, and timely ones of sinus rhythm are not."""
    found, reference = cut(*read(record)), Reference.read(record, "atr")
    rhythms = np.array(["", *reference.notes])[np.searchsorted(reference.t, _times(found))]
    for taught in lesson("vfdb", record.name, found, np.full(len(found.beats), UNKNOWN)):
        c = Context(*taught.context.T)
        timely = np.abs(np.log(c.rr_s / c.previous_rr_s)) + np.abs(np.log(c.rr_s / c.usual_rr_s)) < 0.1
        taught.targets[(rhythms == "(N") & timely] = NOT_VENTRICULAR
        odd = (c.rr_s < FAST_S) & (c.like_usual < ALIKE)
        taught.targets[np.isin(rhythms, ["(VT", "(VFL"]) & odd] = VENTRICULAR
        yield taught


def from_alarm(case: Case) -> Iterator[Lesson]:
    """A run of odd beats just before a true VT alarm is ventricular. No fast run before a false alarm is."""
    ecg, fs = read(case.record)
    found = cut(ecg, fs)
    for taught in lesson("alarms", case.record.name, found, np.full(len(found.beats), UNKNOWN)):
        late = _times(found) > ecg.shape[1] / fs - WINDOW_S
        c = Context(*taught.context.T)
        if case.true and case.kind == "Ventricular_Tachycardia":
            odd = np.logical_and(c.like_usual < UNLIKE, c.rr_s < 1.1 * c.usual_rr_s)
            taught.targets[late & _runs(odd, 3)] = VENTRICULAR
        elif not case.true and case.kind != "Tachycardia":
            fast = _runs(np.less(c.rr_s, FAST_S), 5)
            taught.targets[fast & (late | (c.like_usual > ALIKE))] = NOT_VENTRICULAR
        yield taught


def made_up(number: int, rng: np.random.Generator) -> Iterator[Lesson]:
    fs = float(rng.choice([50, 125, 250, 250]))
    ecg, times, symbols = labels_synthetic.patient(fs, rng)
    found = cut(ecg[: 1 + number % LEADS], fs)
    yield from lesson("made up", f"made up {number}", found, _by_beat(found, times, symbols))


def _times(found: Cut) -> Times:
    return np.array([beat.t for beat in found.beats])


def _by_beat(found: Cut, times: Times, symbols: list[str]) -> Indices:
    targets = np.full(len(found.beats), ARTEFACT)
    for true, reported in pairs(times, _times(found)):
        targets[reported] = _KINDS.get(symbols[true], SUPRAVENTRICULAR)
    return targets


def _runs(flags: Flags, length: int) -> Flags:
    """The flags that stand at least `length` in a row."""
    run = np.cumsum(~flags)
    long: Flags = flags & (np.bincount(run, flags)[run] >= length)
    return long


def _spoiled(ecg: Block, fs: float, noises: list[Block], rng: np.random.Generator) -> Floats:
    """With bursts of recorded noise, mostly in one lead, at up to twice its own speed."""
    spoiled, size = ecg.astype(float), round(8 * fs)
    heights = np.ptp(np.nanpercentile(ecg, [0.5, 99.5], axis=1), axis=0)
    for start in range(2 * size, ecg.shape[1] - size, 2 * size):
        for lead in rng.permutation(len(ecg))[: rng.choice([1, 1, 2])]:
            noise = noises[rng.integers(len(noises))][rng.integers(LEADS)]
            at = rng.integers(len(noise) - 2 * size) + np.arange(size) * rng.uniform(0.8, 2)
            burst = noise[at.astype(int)] - noise[at.astype(int)].mean()
            gain = heights[lead] * 10 ** rng.uniform(-1, 0) / burst.std()
            spoiled[lead, start : start + size] += gain * burst * np.minimum(8 * np.hanning(size), 1)
    return spoiled
