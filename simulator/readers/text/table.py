"""A delimited text file as a `Store`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bus.errors import BadInput
from bus.signals import Role
from simulator.readers import limits
from simulator.readers.casting import cast, nothing_to_monitor
from simulator.readers.options import TIME, Choice, named_channels, option
from simulator.readers.roles import READINGS
from simulator.readers.runs import Runs
from simulator.readers.store import Floats, Label, Track, file_size
from simulator.readers.text.cells import Kind
from simulator.readers.text.clock import Clock, find_clock
from simulator.readers.text.layout import Column, Layout, find_layout
from simulator.readers.text.rows import Rows
from simulator.readers.text.timing import Timing, no_rate, stated_rate, time_rows

_HOLD_S = 5.0  # oximeters report every 1 to 4 s


class TextTable:
    """Only the columns that have a part are converted, so the casting is done here."""

    def __init__(self, path: Path, choices: Sequence[Choice], rate: float | None) -> None:
        place = str(path)
        if file_size(path) > limits.MAX_TEXT_BYTES:
            raise BadInput(
                f"{place}: it is over {limits.MAX_TEXT_BYTES >> 30} GB, the limit for text. "
                "Split it, or save it as EDF or WFDB."
            )
        layout = find_layout(path, second_column=any(choice.channel == "2" for choice in choices))
        clock = find_clock(layout, choices)
        labels = _channels(layout, clock, choices)
        if not layout.has_headings and not any(c.role for c in choices) and not labels[0].unit:
            raise _no_headings(layout, labels, clock, rate)
        parts = cast(place, labels, [choice for choice in choices if choice.use != TIME])
        roles = {part.role for part in parts.values()}
        stated, note = stated_rate(layout, roles, rate, timed=bool(clock and not clock.counts_samples))
        if clock is None and stated is None:
            raise no_rate(place)
        self._columns = {number: layout.columns[number - 1] for number in parts}
        rows = Rows(layout, [column.label for column in self._columns.values()], clock)
        self.parts = {n: part for (n, part), filled in zip(parts.items(), rows.filled, strict=True) if filled}
        empty = ", ".join(str(column.label) for n, column in self._columns.items() if n not in self.parts)
        if not self.parts:
            raise nothing_to_monitor(place, labels, f"There are no numbers under {empty}.")
        if clock:
            timing = time_rows(place, rows, clock, roles, stated, by_user=rate is not None)
        else:
            assert stated is not None
            timing = Timing(stated, Runs.unbroken(rows.values.count))
        self._values, self._runs = rows.values, timing.runs
        self.tracks = tuple(Track(label.number, label.name, label.unit, timing.fs) for label in labels)
        self.duration_s = timing.runs.length / timing.fs
        limits.check_duration(place, self.duration_s)
        self.files: tuple[Path, ...] = (path,)
        self._held = {
            number
            for number, part in self.parts.items()
            if part.role in READINGS and self._columns[number].is_sparse and timing.fs * _HOLD_S > 10
        }
        notes = (
            *layout.notes,
            note,
            *rows.notes,
            *timing.notes,
            empty and f"left out {empty}, with no numbers",
            self._held
            and f"held each oximeter reading over the blank rows after it, for up to {_HOLD_S:g} s",
        )
        self.notes = tuple(str(text) for text in notes if text)

    def load(self, tracks: Sequence[Track], start: int, stop: int) -> Floats:
        places = [list(self._columns).index(track.number) for track in tracks]
        held = [row for row, track in enumerate(tracks) if track.number in self._held]
        reach = round(_HOLD_S * tracks[0].fs) if held else 0
        first = max(start - reach, 0)
        values = self._runs.gather(first, stop, len(places), lambda a, b: self._values.read(a, b)[places])
        for row in held:
            values[row] = _hold(values[row], reach)
        return values[:, start - first :]


def _hold(values: Floats, reach: int) -> Floats:
    places = np.arange(len(values))
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, places))
    return np.where(places - latest <= reach, values[latest], np.nan)


def _channels(layout: Layout, clock: Clock | None, choices: Sequence[Choice]) -> list[Label]:
    """The columns that may hold a signal, and any that the user names."""
    place = str(layout.path)
    named = named_channels(place, choices, [column.label for column in layout.columns])
    labels = [
        column.label
        for column in layout.columns
        if not (clock and column.label == clock.label)
        and (column.label.number in named or _may_hold_signal(column))
    ]
    if not labels:
        raise BadInput(f"{place}: it has no column of numbers besides the time. Export the samples too.")
    return labels


def _may_hold_signal(column: Column) -> bool:
    """An oximeter's column may well start with words, such as "finger out"."""
    return column.kind is Kind.NUMBER or (column.kind in {Kind.EMPTY, Kind.TEXT} and bool(column.label.name))


def _no_headings(layout: Layout, labels: list[Label], clock: Clock | None, rate: float | None) -> BadInput:
    known, _ = stated_rate(layout, (), rate, timed=bool(clock))
    needs_rate = not (known or (clock and not clock.counts_samples))
    return BadInput(
        f"{layout.path}: its columns have no names. Say what each holds with --signal COLUMN=ROLE[:UNIT]"
        f"{', and give --rate HZ' if needs_rate else ''}, as in {option(labels[0], 'ecg:mV')}"
        f"{' --rate 250' if needs_rate else ''}. The roles are {', '.join(Role)}."
    )
