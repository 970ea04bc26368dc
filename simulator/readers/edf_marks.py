"""The annotations of EDF+ and BDF+: lists of an onset, perhaps a duration, and texts."""

import re
from collections.abc import Iterable

from bus.errors import BadInput
from simulator.readers import limits
from simulator.readers.store import Mark

_LIST = re.compile(rb"([-+]\d+(?:\.\d*)?)(?:\x15[\d.]*)?\x14([^\0]*)")


def parse(place: str, fields: Iterable[bytes]) -> list[Mark]:
    """The marks in each record's annotation signals, in order of time. Damaged lists are passed over."""
    marks: list[Mark] = []
    zero_s = None  # the first list has no text of its own, and times the first sample
    for field in fields:
        for onset, texts in _LIST.findall(field):
            if zero_s is None:
                zero_s = float(onset) if texts.startswith(b"\x14") else 0.0
            t = round(float(onset) - zero_s, 9)
            marks += [
                Mark(t, text.decode(errors="replace").strip()[: limits.MAX_MARK_CHARS])
                for text in texts.split(b"\x14")
                if text and 0 <= t <= limits.MAX_DURATION_S
            ]
        if len(marks) > limits.MAX_MARKS:
            raise BadInput(f"{place}: it has over {limits.MAX_MARKS:,} annotations. Export it with fewer.")
    return sorted(marks)
