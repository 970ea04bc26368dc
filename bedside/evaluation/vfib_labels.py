"""The rhythms that a record's annotations mark, as spans of time."""

from collections.abc import Collection, Iterable

import numpy as np

from bedside.evaluation.reference import Reference, Span, Times

FIBRILLATION = ("(VF", "(VFIB", "(VFL")
TACHYCARDIA = ("(VT",)
ECTOPY = ("(HGEA", "(VER", "(IVR")  # high-grade ectopy, escape and idioventricular rhythms
ASYSTOLE = ("(ASYS",)
NOISE = ("(NOISE",)
TICK_S = 0.1


def rhythm(reference: Reference, names: Collection[str], end: float) -> list[Span]:
    """From each rhythm label that is one of `names` to the next label, or to `end`."""
    marks = [
        (float(t), note) for t, note in zip(reference.t, reference.notes, strict=True) if note[:1] == "("
    ]
    stops = [*(t for t, _ in marks[1:]), end]
    return merged((t, stop) for (t, note), stop in zip(marks, stops, strict=False) if note.strip() in names)


def fibrillation(reference: Reference, end: float) -> list[Span]:
    """Ventricular fibrillation and flutter: between brackets where the record has them, or else by label."""
    bracketed = [(start, min(stop, end)) for start, stop in reference.fibrillation()]
    return bracketed or rhythm(reference, FIBRILLATION, end)


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one."""
    joined: list[Span] = []
    for start, stop in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], stop))
        else:
            joined.append((start, stop))
    return joined


def ticks(end: float) -> Times:
    """The moments at which durations are counted, each standing for `TICK_S`."""
    return np.arange(TICK_S / 2, end, TICK_S, dtype=np.float64)
