"""A record's reference annotations."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt
import wfdb

from bus.errors import BadInput

Times = npt.NDArray[np.float64]
Span = tuple[float, float]

BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")


@dataclass(frozen=True)
class Reference:
    t: Times
    symbols: list[str]
    notes: list[str]

    @classmethod
    def read(cls, record: Path, annotator: str) -> "Reference":
        try:
            labels = wfdb.rdann(str(record.absolute()), annotator)
            t = np.asarray(labels.sample, float) / labels.fs
        except Exception as error:  # wfdb has no error of its own for a damaged file
            raise BadInput(
                f"{record}.{annotator}: cannot be read as WFDB annotations. Fetch it again."
            ) from error
        return cls(t, list(labels.symbol), [note.rstrip("\0") for note in labels.aux_note])

    def beats(self) -> tuple[Times, list[str]]:
        keep = [number for number, symbol in enumerate(self.symbols) if symbol in BEAT_SYMBOLS]
        return self.t[keep], [self.symbols[number] for number in keep]

    def fibrillation(self) -> list[Span]:
        """From each `[` to its `]`, or to the end."""
        spans: list[Span] = []
        for t, symbol in zip(self.t, self.symbols, strict=True):
            is_open = bool(spans) and spans[-1][1] == math.inf
            if symbol == "[" and not is_open:
                spans.append((float(t), math.inf))
            elif symbol == "]" and is_open:
                spans[-1] = (spans[-1][0], float(t))
        return spans


def inside(t: Times, spans: list[Span]) -> npt.NDArray[np.bool_]:
    mask = np.zeros(len(t), bool)
    for start, stop in spans:
        mask |= (t >= start) & (t <= stop)
    return mask
