"""Recorded ECG for the fibrillation network, with what each strip of it may be called."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt

from bedside.evaluation import records, vfib_labels
from bedside.evaluation.reference import Reference, Span, inside
from bedside.training.files import database
from bus.errors import BadInput
from bus.signals import Role
from services.dsp.exact import Flags, Floats
from services.rpeak.leads import FS, Conditioner
from services.rpeak.rhythms.strips import LOW_PASS, Look
from simulator.readers import open_recording

STEP_S = 0.5  # between the places where a strip may be centred
REACH_S = 1.5  # half of a strip that is stretched, and a margin for the labels
SLOW_VT_HZ = 3.0  # faster tachycardia shades into flutter, and is taught as neither
SLOWEST_HZ = 2.2  # slower waves within an episode are chest compressions, or a shock
NOISE_FITTED_S = 900.0  # the first half of each noise record
UNFITTED = ("118", "119")  # the patients of the noise stress records
ONE_PATIENT = {"202": "201"}

Call = tuple[Look, ...]
FIBRILLATION: Call = (Look.FIBRILLATION,)
BEATS: Call = (Look.BEATS,)
NOTHING: Call = (Look.NOTHING,)
NOT_FIBRILLATION: Call = (Look.BEATS, Look.NOTHING)


@dataclass(frozen=True)
class Tape:
    """One lead, low-passed as the monitor does it, and the places in it that are of one kind."""

    kind: str
    patient: str
    """Empty for a tape that no fold is scored on, and so every fold may learn from."""
    call: Call
    samples: npt.NDArray[np.float32]
    centres: npt.NDArray[np.intp]


def low_passed(lead: Floats) -> npt.NDArray[np.float32]:
    return np.convolve(lead, LOW_PASS, "same").astype(np.float32)


def conditioned(record: Path) -> Floats:
    """Every lead of a record, as the monitor's stages take it."""
    source = open_recording(record)
    signal = next((signal for signal in source.signals if signal.role is Role.ECG), None)
    if signal is None:
        raise BadInput(f"{record}: it holds no ECG. Fetch the database again.")
    conditioner, count, size = Conditioner(signal), signal.count_before(source.duration_s), 2**14
    blocks = (source.read(Role.ECG, at, min(at + size, count)) for at in range(0, count, size))
    return np.hstack([conditioner.push(block).samples for block in blocks])


def annotated_records(data: Path | None, name: str) -> list[Path]:
    return records.labelled([database(data, name)], [], "atr")


def patient_of(record: Path) -> str:
    return ONE_PATIENT.get(record.name, record.name)


def recorded(data: Path | None) -> list[Tape]:
    tapes = []
    for name in ("cudb", "vfdb", "mitdb"):
        for record in annotated_records(data, name):
            if record.name not in UNFITTED:
                tapes += _annotated(record, name)
    for name in ("bw", "em", "ma"):
        tapes += _whole(database(data, "nstdb") / name, "noise", NOTHING, NOISE_FITTED_S)
    # Only asystole and bradycardia alarms, which `vfib` can neither keep nor dismiss.
    for header in sorted(database(data, "challenge2015").glob("[ab]*.hea")):
        tapes += _whole(header.with_suffix(""), "intensive care", NOT_FIBRILLATION)
    return tapes


def _places(end: float) -> Floats:
    return np.arange(2 * REACH_S, end - 2 * REACH_S, STEP_S, dtype=np.float64)


def _whole(record: Path, kind: str, call: Call, until_s: float = np.inf) -> list[Tape]:
    leads = conditioned(record)
    centres = (_places(min(leads.shape[1] / FS, until_s)) * FS).astype(np.intp)
    return [Tape(kind, "", call, low_passed(lead), centres) for lead in leads]


def _annotated(record: Path, name: str) -> list[Tape]:
    leads, reference = conditioned(record), Reference.read(record, "atr")
    end = leads.shape[1] / FS
    t = _places(end)
    centres = (t * FS).astype(np.intp)

    def within(spans: list[Span], margin_s: float) -> Flags:
        return inside(t, [(start - margin_s, stop + margin_s) for start, stop in spans])

    fibrillation = vfib_labels.fibrillation(reference, end)
    tachycardia = vfib_labels.rhythm(reference, vfib_labels.TACHYCARDIA, end)
    ventricular = fibrillation + tachycardia
    unread = vfib_labels.rhythm(reference, vfib_labels.NOISE + vfib_labels.ASYSTOLE, end)
    # A ventricular rhythm may go on under the noise that follows it.
    doubtful = [span for span in unread if any(stop == span[0] for _, stop in ventricular)]
    calm = ~within(ventricular + doubtful, REACH_S)
    clear = calm & ~within(unread, REACH_S)
    if name == "cudb":  # its noise is marked only here and there
        beats, _ = reference.beats()
        clear &= np.searchsorted(beats, t + 1) - np.searchsorted(beats, t - 1) > 0

    tapes = []
    for lead in map(low_passed, leads):
        slow = within(tachycardia, -1.0) & ~within(fibrillation, REACH_S)
        slow[slow] = _dominant_hz(lead, centres[slow]) < SLOW_VT_HZ
        fast = within(fibrillation, -1.0)
        fast[fast] = _dominant_hz(lead, centres[fast]) >= SLOWEST_HZ
        kinds = (
            ("fibrillation", FIBRILLATION, fast),
            ("slow tachycardia", BEATS, slow),
            ("arrhythmia" if name == "mitdb" else "before and after", BEATS, clear),
            ("unreadable", NOT_FIBRILLATION, calm & ~clear),
        )
        patient = patient_of(record)
        tapes += [Tape(kind, patient, call, lead, centres[at]) for kind, call, at in kinds if at.any()]
    return tapes


def _dominant_hz(lead: npt.NDArray[np.float32], centres: npt.NDArray[np.intp]) -> Floats:
    reach = round(REACH_S * FS)
    strips = lead[centres[:, None] + np.arange(-reach, reach)]
    power = np.abs(np.fft.rfft((strips - strips.mean(axis=1, keepdims=True)) * np.hanning(2 * reach)))
    hz = np.fft.rfftfreq(2 * reach, 1 / FS).astype(np.float64)
    return np.asarray(hz[np.argmax(power * (hz > 1), axis=1)])
