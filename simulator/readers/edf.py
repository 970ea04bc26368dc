"""EDF, EDF+ and BDF files as a `Store`.

edfio decodes a few data records at a time, handed to it as a small file of their own. That keeps
memory flat, which its own lazy loading does not do for BDF, and leaves the gaps of EDF+D to us.
"""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bus.errors import BadInput
from bus.text import clock
from simulator.readers import edf_marks, limits
from simulator.readers.runs import Runs
from simulator.readers.store import Floats, Mark, Track, file_size

_BLOCK = 256  # bytes of the file's header, and of each signal's
_BATCH_BYTES = 4 << 20  # decoded at once; a minute of SpO2 may lie among many channels of EEG
_BDF_MARK = b"\xffBIOSEMI"
_HEADER_BYTES, _KIND = slice(184, 192), slice(192, 197)
_RECORDS, _RECORD_S, _SIGNALS = slice(236, 244), slice(244, 252), slice(252, 256)
_LABEL_BYTES, _BYTES_BEFORE_LENGTHS = 16, 216  # for each signal
_ONSET = re.compile(rb"[-+]\d+(\.\d*)?(?=[\x14\x15])")


def is_edf(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(_BLOCK)
    marked = start.startswith(_BDF_MARK) or (start.startswith(b"0       ") and b"\n" not in start)
    return marked or path.suffix.lower() in {".edf", ".bdf"}


class EdfFile:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.files: tuple[Path, ...] = (path,)
        self.notes: tuple[str, ...] = ()
        self._header = self._read_header()
        self._sample_bytes = 3 if self._header.startswith(_BDF_MARK) else 2
        self._record_s = self._number("record duration", self._header[_RECORD_S])
        count = len(self._header) // _BLOCK - 1
        self._labels = [label.strip() for label in self._fields(0, _LABEL_BYTES, count)]
        self._lengths = [
            round(self._number("number of samples in a record", field, least=1))
            for field in self._fields(_BYTES_BEFORE_LENGTHS, 8, count)
        ]
        self._record_bytes = sum(self._lengths) * self._sample_bytes
        self._records = self._count_records()
        self.tracks = tuple(
            self._track(number, signal) for number, signal in enumerate(self._decode(0, 1), 1)
        )
        self._onsets = self._find_runs() if self._header[_KIND].endswith(b"+D") else {0: 0.0}
        record, onset = max(self._onsets.items())
        self.duration_s = onset + (self._records - record) * self._record_s
        limits.check_duration(str(path), self.duration_s)
        if len(self._onsets) > 1:
            missing = clock(self.duration_s - self._records * self._record_s)
            self.notes += (f"it is discontinuous: {missing} between its records plays as missing signal",)
        self._runs: dict[float, Runs] = {}

    def load(self, tracks: Sequence[Track], start: int, stop: int) -> Floats:
        fs = tracks[0].fs
        length = round(fs * self._record_s)
        if fs not in self._runs:
            rows = np.array(list(self._onsets)) * length
            places = np.rint(np.array(list(self._onsets.values())) * fs).astype(np.int64)
            self._runs[fs] = Runs(rows, places, self._records * length)

        def read(first: int, last: int) -> Floats:
            end, batch = -(-last // length), max(_BATCH_BYTES // self._record_bytes, 1)
            parts = []
            for record in range(first // length, end, batch):
                signals = self._decode(record, min(record + batch, end))
                parts.append([self._physical(track, signals[track.number - 1]) for track in tracks])
            return np.concatenate(parts, axis=1)[:, first % length :]

        return self._runs[fs].gather(start, stop, len(tracks), read)

    def marks(self) -> list[Mark]:
        return edf_marks.parse(str(self._path), self._annotation_fields())

    def _annotation_signals(self) -> list[tuple[int, int]]:
        """Where each starts in the file, and its bytes in one data record."""
        size = self._sample_bytes
        return [
            (len(self._header) + sum(self._lengths[:i]) * size, self._lengths[i] * size)
            for i, label in enumerate(self._labels)
            if label.endswith(b"DF Annotations")
        ]

    def _annotation_fields(self) -> Iterator[bytes]:
        signals = self._annotation_signals()
        with self._path.open("rb", buffering=0) as file:
            for record in range(self._records if signals else 0):
                for offset, size in signals:
                    file.seek(offset + record * self._record_bytes)
                    yield file.read(size)

    def _read_header(self) -> bytes:
        with self._path.open("rb") as file:
            header = file.read(_BLOCK)
            if len(header) == _BLOCK and (header[:8].strip() == b"0" or header.startswith(_BDF_MARK)):
                count = round(self._number("number of signals", header[_SIGNALS], least=1))
                limits.check_channels(str(self._path), count)
                header += file.read(count * _BLOCK)
                if len(header) == (count + 1) * _BLOCK:
                    return header
        raise BadInput(f"{self._path}: it does not start with a whole EDF header. Export or copy it again.")

    def _fields(self, before: int, size: int, count: int) -> list[bytes]:
        start = _BLOCK + before * count
        return [self._header[start + i * size : start + (i + 1) * size] for i in range(count)]

    def _number(self, what: str, field: bytes, least: float = 1e-6) -> float:
        text = field.decode("latin-1").strip(" \0")
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not least <= value < math.inf:
            raise BadInput(
                f'{self._path}: its header gives "{text}" as the {what}, so it holds no signal that can be '
                "read. Export the recording again."
            )
        return value

    def _count_records(self) -> int:
        if self._record_bytes > limits.MAX_RECORD_BYTES:
            raise BadInput(
                f"{self._path}: one data record takes {self._record_bytes >> 20} MB, and the limit is "
                f"{limits.MAX_RECORD_BYTES >> 20}. Export it with shorter records."
            )
        held = (file_size(self._path) - len(self._header)) // self._record_bytes
        stated = round(self._number("number of data records", self._header[_RECORDS], least=-1))
        if held < max(stated, 1):
            promise = f" of the {stated} that its header announces" if stated > 0 else ""
            raise BadInput(
                f"{self._path}: it holds {held} data records{promise}. It is cut short: copy it again."
            )
        if 0 < stated < held:
            self.notes += (
                f"left out {held - stated} data records past the {stated} that its header announces",
            )
        records = stated if stated > 0 else held  # a recorder that was not stopped leaves -1
        limits.check_duration(str(self._path), records * self._record_s)
        return records

    def _decode(self, first: int, last: int) -> Sequence[Any]:
        """edfio's signals for those data records."""
        import edfio

        header = bytearray(self._header)
        header[_RECORDS] = b"%-8d" % (last - first)
        header[_HEADER_BYTES] = b"%-8d" % len(header)
        with self._path.open("rb") as file:
            file.seek(len(header) + first * self._record_bytes)
            data = file.read((last - first) * self._record_bytes)
        if len(data) < (last - first) * self._record_bytes:
            raise BadInput(f"{self._path}: it was cut short while it was being read. Copy it again.")
        read = edfio.read_bdf if self._sample_bytes == 3 else edfio.read_edf
        try:
            with warnings.catch_warnings(action="ignore"):
                return read(bytes(header) + data, header_encoding="latin-1").signals
        except (ValueError, ArithmeticError) as error:
            raise BadInput(f"{self._path}: its header is damaged ({error}). Export it again.") from None

    def _track(self, number: int, signal: Any) -> Track:
        name, unit = (_text(field) for field in (signal.label, signal.physical_dimension))
        fs = signal.samples_per_data_record / self._record_s
        return Track(number, name, unit, round(fs, 9), _range(signal))

    def _physical(self, track: Track, signal: Any) -> Floats:
        if track.rails is None:
            raise BadInput(
                f"{self._path}: the header gives {track} no usable physical and digital range, so its "
                f"gain is unknown. Export it again, or leave it out with --signal {track.number}=ignore."
            )
        return np.asarray(signal.data, np.float64)

    def _find_runs(self) -> dict[int, float]:
        """The first record of each unbroken run, and its time. Each record's annotations start with that."""
        if not (signals := self._annotation_signals()):
            raise BadInput(f"{self._path}: it is EDF+D but does not time its records. Export it as EDF+C.")
        offset, _ = signals[0]
        slack = 0.5 * self._record_s / max(self._lengths)  # half a sample
        onsets: dict[int, float] = {}
        due = -math.inf
        with self._path.open("rb", buffering=0) as file:
            for record in range(self._records):
                file.seek(offset + record * self._record_bytes)
                stamp = _ONSET.match(file.read(64))
                if stamp is None or (onset := float(stamp[0])) < due - slack:
                    raise BadInput(
                        f"{self._path}: data record {record + 1} of this EDF+D file has no time, or starts "
                        "before the last one ends. Export it as EDF+C."
                    )
                if onset > due + slack:
                    onsets[record] = due = onset
                due += self._record_s
        return {record: onset - onsets[0] for record, onset in onsets.items()}


def _text(field: str) -> str:
    """The standard asks for ASCII. Writers use Latin-1 or UTF-8, above all for the micro sign."""
    try:
        return field.encode("latin-1").decode().strip(" \0")
    except UnicodeDecodeError:
        return field.strip(" \0")


def _range(signal: Any) -> tuple[float, float] | None:
    try:
        (low, high), (bottom, top) = signal.physical_range, signal.digital_range
    except ValueError:
        return None
    return (float(low), float(high)) if math.isfinite(high - low) and low != high and bottom < top else None
