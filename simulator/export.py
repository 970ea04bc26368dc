"""A simulated patient as a WFDB record or an EDF+ file, with the truth as its annotations."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np
import numpy.typing as npt
import wfdb

from bus.errors import BadInput
from bus.messages import Annotation
from bus.signals import Block, Role, Signal
from bus.truth import Truth
from simulator.faults.source import Faulty
from simulator.patient.events import KINDS
from simulator.patient.rhythms import RHYTHMS
from simulator.patient.source import Patient

MAX_WFDB_S = 86_400.0  # samples are streamed, but the annotations are held in memory
MAX_EDF_SAMPLES = 20_000_000  # over all channels: edfio holds the whole file in memory
_BLOCK_S = 60
_TOP = 32_767  # both formats store 16 bits
_MISSING = -32_768  # WFDB's mark; in EDF, the lower rail
_EDF_RECORDS_S = (1, 2, 4, 5, 10)
# Each role's unit, and the steps that one unit is stored in.
_SCALES = {
    Role.ECG: ("mV", 1000),
    Role.PLETH: ("NU", 2000),
    Role.ABP: ("mmHg", 50),
    Role.RESP: ("NU", 2000),
    Role.SPO2: ("%", 100),
    Role.PULSE: ("bpm", 50),
    Role.EEG: ("uV", 20),
}


class _Mark(NamedTuple):
    t: float
    symbol: str
    """WFDB's: a beat's, `+` for a rhythm, `[` and `]` around fibrillation, and `"` for a note."""
    note: str = ""


def wfdb_files(record: Path) -> tuple[Path, Path, Path]:
    """What `write_wfdb` writes. `record` may end in .hea."""
    name = record.name.removesuffix(".hea")
    if not re.fullmatch(r"[\w-]+", name, re.ASCII):
        raise BadInput(f"{record}: give NAME.edf, or a WFDB record's name of only letters, digits, _ and -.")
    return record.with_name(f"{name}.hea"), record.with_name(f"{name}.dat"), record.with_name(f"{name}.atr")


def edf_files(path: Path) -> tuple[Path]:
    """What `write_edf` writes."""
    return (path if path.suffix.lower() == ".edf" else path.with_name(f"{path.name}.edf"),)


def write_wfdb(source: Patient | Faulty, record: Path, duration_s: float) -> None:
    """Every channel is stored at the rate of the fastest, so that any WFDB tool can read it."""
    header, samples, labels = wfdb_files(record)
    _check_duration(header, duration_s, MAX_WFDB_S)
    marks = _marks(source, duration_s)
    fastest = max(source.signals, key=lambda signal: signal.fs)
    fs, count = fastest.fs, fastest.count_before(duration_s)
    channels = [
        (channel.name, *_SCALES[signal.role]) for signal in source.signals for channel in signal.channels
    ]
    sums = np.zeros(len(channels), np.int64)
    with _writing(header):
        with samples.open("wb") as file:
            for start in range(0, count, step := math.ceil(_BLOCK_S * fs)):
                index = np.arange(start, min(start + step, count))
                frames = np.vstack(
                    [_stored(s, _resampled(source, s, index * (s.fs / fs))) for s in source.signals]
                )
                file.write(frames.T.astype("<i2").tobytes())
                sums += frames.sum(axis=1)
                if not start:
                    firsts = frames[:, 0]
        lines = [f"{header.stem} {len(channels)} {fs:.12g} {count}"]
        for (name, unit, gain), first, total in zip(channels, firsts, sums.astype(np.int16), strict=True):
            lines.append(f"{samples.name} 16 {gain}/{unit} 16 0 {first} {total} 0 {name}")
        header.write_text("\n".join([*lines, "# Simulated by Bedside", ""]))
        wfdb.wrann(
            labels.stem,
            "atr",
            np.array([min(round(mark.t * fs), count - 1) for mark in marks]),
            [mark.symbol for mark in marks],
            aux_note=[mark.note for mark in marks],
            write_dir=str(labels.parent),
        )


def write_edf(source: Patient | Faulty, path: Path, duration_s: float) -> None:
    """Each signal keeps its own rate. The length is rounded up to a whole data record."""
    (path,) = edf_files(path)
    _check_duration(path, duration_s, MAX_EDF_SAMPLES // sum(s.fs * len(s.channels) for s in source.signals))
    record_s = next((n for n in _EDF_RECORDS_S if all(n * s.fs % 1 == 0 for s in source.signals)), None)
    if record_s is None:
        raise BadInput(f"{path}: EDF cannot hold this sample rate. Choose a whole number, or write WFDB.")
    duration_s = math.ceil(duration_s / record_s) * record_s
    notes = [edfio.EdfAnnotation(round(m.t, 4), None, m.note or m.symbol) for m in _marks(source, duration_s)]
    signals = []
    for signal in source.signals:
        unit, gain = _SCALES[signal.role]
        stored = _stored(signal, source.read(signal.role, 0, signal.count_before(duration_s)))
        signals += [
            edfio.EdfSignal(
                row / gain,
                signal.fs,
                label=channel.name,
                physical_dimension=unit,
                physical_range=(_MISSING / gain, _TOP / gain),
            )
            for channel, row in zip(signal.channels, stored, strict=True)
        ]
    recording = edfio.Recording(equipment_code="Bedside")
    with _writing(path):
        edfio.Edf(signals, recording=recording, data_record_duration=record_s, annotations=notes).write(path)


def _check_duration(path: Path, duration_s: float, longest_s: float) -> None:
    if not 1 <= duration_s <= longest_s:
        raise BadInput(f"{path}: {duration_s:g} s cannot be written. Choose from 1 to {longest_s:.0f} s.")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BadInput(
            f"{error.filename or path}: {error.strerror}. Name a file that can be written."
        ) from error


def _marks(source: Patient | Faulty, duration_s: float) -> list[_Mark]:
    patient = source.source if isinstance(source, Faulty) else source
    if not isinstance(patient, Patient):
        raise BadInput(f"{source.name}: only a simulated patient has true annotations. Export one of those.")
    marks, fibrillating, code = [], False, None
    for event in patient.events(-1, duration_s):
        if isinstance(event, Annotation):
            marks.append(_Mark(event.t, '"', event.text))
        elif isinstance(event, Truth):
            if fibrillating != ("vfib" in event.shows):
                fibrillating = not fibrillating
                marks.append(_Mark(event.t_emit, "[" if fibrillating else "]"))
            if code != (code := RHYTHMS[event.rhythm].code):
                marks.append(_Mark(event.t_emit, "+", f"({code}"))
    marks += [_Mark(beat.t, KINDS[beat.kind][1]) for beat in patient.beats(0, duration_s)]
    spikes = patient.spikes(0, duration_s) + patient.missed_spikes(0, duration_s)
    marks += [_Mark(spike.t, '"', f"pacer_{spike.finding}") for spike in spikes if spike.finding != "normal"]
    return sorted((mark for mark in marks if mark.t < duration_s), key=lambda mark: mark.t)


def _resampled(source: Patient | Faulty, signal: Signal, places: npt.NDArray[np.floating]) -> Block:
    """At fractional sample numbers: an oximeter's numbers are held, and a waveform is joined by lines."""
    left = (places + 1e-6).astype(np.int64)
    x = source.read(signal.role, int(left[0]), int(left[-1]) + 2)
    held = x[:, left - left[0]]
    if signal.role in (Role.SPO2, Role.PULSE):
        return held
    return np.asarray(held + np.nan_to_num(x[:, left - left[0] + 1] - held) * (places - left), np.float32)


def _stored(signal: Signal, x: Block) -> npt.NDArray[np.int16]:
    steps = np.clip(np.rint(x * _SCALES[signal.role][1]), -_TOP, _TOP)
    return np.asarray(np.nan_to_num(steps, nan=_MISSING), np.int16)
