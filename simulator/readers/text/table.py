"""A delimited text file as a `Store`."""

from collections.abc import Sequence
from pathlib import Path

from bus.errors import BadInput
from bus.signals import Role
from simulator.readers import limits
from simulator.readers.casting import cast
from simulator.readers.options import TIME, Choice, named_channels, option
from simulator.readers.runs import Runs
from simulator.readers.store import Floats, Label, Track, file_size
from simulator.readers.text.cells import Kind
from simulator.readers.text.clock import Clock, find_clock
from simulator.readers.text.layout import Column, Layout, find_layout
from simulator.readers.text.rows import Rows
from simulator.readers.text.timing import Timing, no_rate, stated_rate, time_rows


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
        self.parts = cast(place, labels, [choice for choice in choices if choice.use != TIME])
        roles = {part.role for part in self.parts.values()}
        stated, note = stated_rate(layout, roles, rate, timed=bool(clock and not clock.counts_samples))
        if clock is None and stated is None:
            raise no_rate(place)
        rows = Rows(layout, [layout.columns[number - 1].label for number in self.parts], clock)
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
        self.notes = tuple(filter(None, (*layout.notes, note, *rows.notes, *timing.notes)))

    def load(self, tracks: Sequence[Track], start: int, stop: int) -> Floats:
        places = [list(self.parts).index(track.number) for track in tracks]
        return self._runs.gather(start, stop, len(places), lambda a, b: self._values.read(a, b)[places])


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
