"""Draw each simulated rhythm beside a real strip of it, and measure both in the same way.

    BEDSIDE_DATA=DATA python scripts/rhythms.py FOLDER

It writes the pictures to FOLDER, and prints the table of docs/patient.md.
"""

import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb
from matplotlib.figure import Figure
from scipy import signal

from bedside.evaluation.reference import Reference
from bus.signals import Role
from simulator.patient.events import KINDS
from simulator.patient.rhythms import RHYTHMS
from simulator.patient.script import Script, State
from simulator.patient.source import Patient
from simulator.patient.waves import Array

STRIP_S = 8.0
DATABASES = {"mitdb": "atr", "vfdb": "atr", "cudb": "atr", "paced": "ii"}
STEEP = 0.2  # of a QRS's steepest slope: it lasts from the first slope over this to the last
SIMULATED = 9  # strips of each rhythm
ROWS = 7  # in a picture


class Wanted(NamedTuple):
    """What the annotations must say of a strip."""

    note: str
    beats: str = ".*"
    """A pattern for their symbols."""
    measured: str = "N"
    """The symbols of those whose width is taken."""
    intervals: Callable[[Array], object] = lambda _: True


WANTED = {
    "sinus": Wanted("(N", "N+", intervals=lambda rr: 0.6 < rr.mean() < 1),
    "sinus_brady": Wanted("(N", "N+", intervals=lambda rr: rr.min() > 1.2),
    "sinus_tachy": Wanted("(N", "N+", intervals=lambda rr: rr.max() < 0.55),
    "sinus_arrest": Wanted("(SBR", ".+", "NRA", lambda rr: rr.max() > 2.5 and len(rr) > 4),
    "pac": Wanted("(N", "NN+AN+", "A"),
    "pvc": Wanted("(N", "NN+VN+", "V"),
    "bigeminy": Wanted("(B", "V?(NV)+N?", "V"),
    "trigeminy": Wanted("(T", "N*V(NNV)+N*", "V"),
    "couplets": Wanted("(N", "NN+VVN+", "V"),
    "r_on_t": Wanted("(N", "NN+VN+", "V", lambda rr: rr.min() < 0.38),
    "afib": Wanted("(AFIB", "N+"),
    "aflutter": Wanted("(AFL", "N+"),
    "svt": Wanted("(SVTA", "[AJ]+", "NAJ"),
    "junctional": Wanted("(NOD", "[jJ]+", "jJ"),
    "idioventricular": Wanted("(IVR", "[EV]+", "EV"),
    "first_degree": Wanted("(BI"),
    "mobitz2": Wanted("(BII", ".+", "NR"),
    "bbb": Wanted("(N", "L+", "L"),
    "vtach": Wanted("(VT", "V*", "V"),
    "vfib": Wanted("["),
    "asystole": Wanted("(ASYS"),
    "paced_vvi": Wanted("(P", "/+", "/"),
    "paced_ddd": Wanted("UNIpolar atrial pacing.", ".+", "N/"),  # its ventricle is paced too
}
BY_FREQUENCY = ("vtach", "vfib")


class Strip(NamedTuple):
    name: str
    mv: Array
    fs: float
    beats: Array
    symbols: str

    def measures(self, rhythm: str) -> list[float]:
        """Rate, R-R variation in percent, QRS width in ms, and dominant frequency; NaN where none fits."""
        rr = np.diff(self.beats)
        timing = [60 / rr.mean(), 100 * rr.std() / rr.mean()] if len(rr) > 1 else [math.nan] * 2
        hz = self._dominant_hz() if rhythm in BY_FREQUENCY else math.nan
        return [*timing, 1000 * self._width_s(WANTED[rhythm].measured), hz]

    def _dominant_hz(self) -> float:
        hz, power = signal.periodogram(self.mv, self.fs, "hann")
        return float(hz[np.argmax(power * (hz > 1.5))])

    def _width_s(self, symbols: str) -> float:
        slope = np.abs(
            np.gradient(signal.sosfiltfilt(signal.butter(2, 30, fs=self.fs, output="sos"), self.mv))
        )
        half, widths = round(0.13 * self.fs), []
        for t, symbol in zip(self.beats, self.symbols, strict=True):
            if symbol in symbols and half <= (at := round(t * self.fs)) < len(slope) - half:
                around = slope[at - half : at + half]
                widths.append(np.ptp(np.flatnonzero(around >= STEEP * around.max())) / self.fs)
        return float(np.median(widths)) if widths else math.nan


def simulated(rhythm: str) -> list[Strip]:
    """Successive strips of the default patient, less any that miss what the rhythm is named for."""
    patient, strips = Patient(script := Script(first=State(rhythm=rhythm))), []
    wanted = WANTED.get(rhythm, Wanted(""))
    for start in (3.0 + STRIP_S * number for number in range(SIMULATED)):
        mv = patient.read(Role.ECG, round(start * script.fs), round((start + STRIP_S) * script.fs))[0]
        beats = patient.beats(start, start + STRIP_S)
        times, symbols = np.array([b.t - start for b in beats]), "".join(KINDS[b.kind][1] for b in beats)
        if len(beats) < 2 or wanted.intervals(np.diff(times)):
            strips.append(Strip(rhythm, mv.astype(float), script.fs, times, symbols))
    return strips


def _spans(record: Path, reference: Reference) -> Iterator[tuple[str, float, float]]:
    header = wfdb.rdheader(str(record))
    end_s = header.sig_len / header.fs
    changes = [(t, note) for t, note in zip(reference.t, reference.notes, strict=True) if note[:1] == "("]
    for (start, note), (stop, _) in zip(changes, [*changes[1:], (end_s, "")], strict=False):
        yield note, start, stop
    yield from (("[", start, min(stop, end_s)) for start, stop in reference.fibrillation())
    yield from ((comment.strip(), 0.0, end_s) for comment in header.comments)


def real(record: Path, annotator: str) -> Iterator[tuple[str, Strip]]:
    """Of each rhythm that the record has, its first strip."""
    reference = Reference.read(record, annotator)
    times, symbols = reference.beats()
    spans = list(_spans(record, reference))
    for rhythm, wanted in WANTED.items():
        starts = (
            start
            for note, first, last in spans
            if note == wanted.note
            for start in np.arange(first, last - STRIP_S, STRIP_S / 2)
        )
        for start in starts:
            part = slice(*times.searchsorted([start, start + STRIP_S]))
            pattern, rr = "".join(symbols[part]), np.diff(times[part])
            if re.fullmatch(wanted.beats, pattern) and (not len(rr) or wanted.intervals(rr)):
                name = f"{record.parent.name}/{record.name} at {start:.0f} s"
                yield rhythm, Strip(name, *_lead_ii(record, start), times[part] - start, pattern)
                break


def _lead_ii(record: Path, start_s: float) -> tuple[Array, float]:
    """Or else the first."""
    header = wfdb.rdheader(str(record))
    lead = next((n for n, name in enumerate(header.sig_name) if name in ("MLII", "ii")), 0)
    first, last = (round(t * header.fs) for t in (start_s, start_s + STRIP_S))
    return np.nan_to_num(wfdb.rdsamp(str(record), first, last, [lead])[0][:, 0]), header.fs


def draw(rows: list[list[Strip]], path: Path) -> None:
    figure = Figure((20, 1.6 * len(rows)), layout="constrained")
    for strips, panels in zip(rows, figure.subplots(len(rows), 3, squeeze=False), strict=True):
        for strip, panel in zip(strips, panels, strict=False):
            panel.plot(np.arange(len(strip.mv)) / strip.fs, strip.mv - np.median(strip.mv), lw=0.7)
            panel.set(title=strip.name, xlim=(0, STRIP_S), ylim=(-2, 2))
        for panel in panels[len(strips) :]:
            panel.set_axis_off()
    figure.savefig(path, dpi=90)


def row(rhythm: str, model: list[Strip], strips: list[Strip]) -> str:
    cells = [f"`{rhythm}`", str(len(strips))]
    ours, theirs = (np.array([strip.measures(rhythm) for strip in some]).T for some in (model, strips))
    for *pair, digits in zip(ours, theirs, (0, 0, 0, 1), strict=True):
        known = [values[np.isfinite(values)] for values in pair]
        cells.append(" / ".join(f"{np.median(k):.{digits}f}" for k in known) if all(map(len, known)) else "")
    return f"| {' | '.join(cells)} |"


def main(data: Path, folder: Path) -> None:
    found: dict[str, list[Strip]] = {rhythm: [] for rhythm in RHYTHMS}
    for database, annotator in DATABASES.items():
        for path in sorted((data / database).glob(f"*.{annotator}")):
            for rhythm, strip in real(path.with_suffix(""), annotator):
                found[rhythm].append(strip)
    models = {rhythm: simulated(rhythm) for rhythm in RHYTHMS}
    rows = [[models[rhythm][0], *strips[:: max(len(strips) // 2, 1)][:2]] for rhythm, strips in found.items()]
    folder.mkdir(parents=True, exist_ok=True)
    for at in range(0, len(rows), ROWS):
        draw(rows[at : at + ROWS], folder / f"rhythms-{at // ROWS + 1}.png")
    print("| rhythm | records | rate | R-R variation % | QRS ms | Hz |\n|---|---|---|---|---|---|")
    print(*(row(rhythm, models[rhythm], strips) for rhythm, strips in found.items() if strips), sep="\n")
    print("\nNo real example:", ", ".join(f"`{rhythm}`" for rhythm, strips in found.items() if not strips))


if __name__ == "__main__":
    if len(sys.argv) != 2 or "BEDSIDE_DATA" not in os.environ:
        sys.exit(__doc__)
    main(Path(os.environ["BEDSIDE_DATA"]), Path(sys.argv[1]))
