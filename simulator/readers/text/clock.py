"""Which column tells the time, and in what unit."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from bus.errors import BadInput
from bus.signals import MAX_RATE_HZ, Role
from simulator.readers import units
from simulator.readers.options import TIME, Choice, named_channels, option, same_rate
from simulator.readers.roles import role_of
from simulator.readers.store import Floats, Label
from simulator.readers.text import cells
from simulator.readers.text.cells import Kind
from simulator.readers.text.headings import names_counter, names_time
from simulator.readers.text.layout import Column, Layout
from simulator.readers.text.stamps import with_colons

SAMPLE = "sample"

# The rates at which each role is recorded, in Hz. They tell seconds from milliseconds.
_USUAL_HZ = {
    Role.ECG: (25.0, MAX_RATE_HZ),
    Role.EEG: (25.0, MAX_RATE_HZ),
    Role.PLETH: (10.0, 5000.0),
    Role.SPO2: (1 / 61, 15.0),
    Role.PULSE: (1 / 61, 15.0),
    Role.ABP: (10.0, 5000.0),
    Role.RESP: (4.0, 2000.0),
}
_EPOCH_S = (3e8, 4.2e9)  # Unix time from 1980 to 2100
_SPREADSHEET_DAYS = (29_000, 73_000)  # the same years, as a spreadsheet counts them


@dataclass(frozen=True)
class Clock:
    label: Label
    unit: str
    """As stated by the file or the user; empty if open."""
    stamped: bool
    """Whether it holds clock times, and not plain numbers."""
    date: Label | None = None
    pair_is_minutes: bool = False
    note: str = ""
    colonless: bool = False

    @property
    def counts_samples(self) -> bool:
        return units.canonical(self.unit) == SAMPLE


def find_clock(layout: Layout, choices: Sequence[Choice]) -> Clock | None:
    """The user's time column, or else the finest of the file's own."""
    place, columns = str(layout.path), layout.columns
    named = named_channels(place, choices, [column.label for column in columns])
    wishes = [choice for choice in choices if choice.use == TIME]
    if len(wishes) > 1:
        raise BadInput(f"{place}: --signal names {len(wishes)} time columns. Give one.")
    free = [column for column in columns if column.label.number not in named]
    chosen = [columns[number - 1] for number, choice in named.items() if choice.use == TIME]
    ranked = [(rank, -i) for i, column in enumerate(free) if (rank := _rank(column, layout))]
    if not (chosen or ranked):
        if wishes:
            raise BadInput(f"{place}: no column looks like a time. Write --signal CHANNEL={wishes[0].given}.")
        return None
    column = chosen[0] if chosen else free[-max(ranked)[1]]
    label, unit = column.label, wishes[0].unit if wishes else ""
    date = next((other.label for other in free if other.kind is Kind.DATE and other is not column), None)
    if not unit and _is_colonless(column):
        note = f"took {label} for a clock time; {option(label, 'time:UNIT')} reads it as a plain number"
        return Clock(label, "s", True, date, note=note if column.kind is Kind.NUMBER else "", colonless=True)
    if column.kind is not Kind.CLOCK:
        stated = label.unit if seconds_in(label.unit) else SAMPLE if names_counter(label) else ""
        return Clock(label, unit or stated, stamped=False)
    first = next(found for cell in column.cells if (found := cells.CLOCK.search(cell)))
    if first["c"] or first["fraction"] or first["half"] or date or first[0] != first.string:
        return Clock(
            label, "s", True, date, pair_is_minutes=not (date or first["half"]) and not int(first["a"])
        )
    hint = units.canonical(unit or label.unit)
    minutes = hint[0] in "ms" if hint and hint != "min" else not (hint or 0 < int(first["a"]) < 24)
    note = (
        f"took {first[0]} in {label} for {'minutes and seconds' if minutes else 'hours and minutes'}; "
        f"{option(label, 'time:min' if minutes else 'time:s')} reads it the other way"
    )
    return Clock(label, "s", True, None, minutes, "" if hint else note)


def _rank(column: Column, layout: Layout) -> tuple[int, int, bool] | None:
    """How good a clock the column is: by its kind, then by how fine it is, then by having a unit."""
    label, distinct = column.label, len(set(column.cells))
    if column.kind is Kind.CLOCK or _is_colonless(column):
        return 2 * (distinct > 1), distinct, True
    if column.kind is not Kind.NUMBER or role_of(label):
        return None
    if names_time(label) or (seconds_in(label.unit) and _rises(column, layout)):
        return 2 * (distinct > 1), distinct, seconds_in(label.unit) is not None
    unnamed = label.number == 1 and len(layout.columns) > 1 and label.name.lower() in {"", "x", "unnamed: 0"}
    return (1, distinct, False) if (names_counter(label) or unnamed) and _rises(column, layout) else None


def _is_colonless(column: Column) -> bool:
    """A count of seconds would pass through 60 on its way to the next hundred. A clock does not."""
    if not names_time(column.label) or seconds_in(column.label.unit):
        return False
    stamps = [with_colons(cell) for cell in column.cells if cell]
    minutes = {stamp.rpartition(":")[0] for stamp in stamps}
    seconds = {stamp.rpartition(":")[2][:2] for stamp in stamps}
    return all(stamps) and len(minutes) > 1 and len(seconds) > 5


def _rises(column: Column, layout: Layout) -> bool:
    values = np.array([cells.number(cell, layout.grouping) for cell in column.cells])
    steps = np.diff(values[np.isfinite(values)])
    if names_counter(column.label):
        return bool(steps.size and (steps > 0).all())  # one that wraps around is of no use
    return bool((steps > 0).any() and (steps < 0).sum() <= 0.02 * (steps > 0).sum())


def seconds_in(unit: str) -> float | None:
    """The length of a unit of time. A number may lead, as in `0.004 sec`."""
    count = re.match(r"\s*\d*\.?\d+", unit)
    size = units.SECONDS.get(units.canonical(unit[count.end() :] if count else unit))
    return size * float(count[0]) if size and count else size


def tick_of(
    place: str, clock: Clock, first: Floats, step: float, roles: Collection[Role], rate: float | None
) -> tuple[float, str]:
    """The seconds in one unit of the time column, whose rows are `step` apart, and a note if assumed."""
    if stated := seconds_in(clock.unit):
        return stated, ""
    counts = math.isclose(step, 1, rel_tol=1e-6) and not (first % 1).any()
    settle = f"{option(clock.label, 'time:UNIT')} (s, ms, us, ns, min)"
    if clock.counts_samples:
        if rate is None:
            raise BadInput(
                f"{place}: {clock.label} counts samples, and no rate is stated. Give it with --rate HZ."
            )
        return 1 / rate, ""
    if rate is not None:
        fitting = [size for size in units.SECONDS.values() if same_rate(1 / (step * size), rate)]
        if fitting or counts:
            return fitting[0] if fitting else 1 / rate, ""
    for unit in ("s", "ms", "us", "ns"):
        if _EPOCH_S[0] < first[0] * units.SECONDS[unit] < _EPOCH_S[1] and _is_usual(step, unit, roles):
            return units.SECONDS[unit], f"took {clock.label} for Unix time in {unit}; {settle} sets it"
    if _SPREADSHEET_DAYS[0] < first[0] < _SPREADSHEET_DAYS[1] and step < 1e-3 and _is_usual(step, "d", roles):
        return units.SECONDS["d"], f"took {clock.label} for a spreadsheet's days; {settle} sets it"
    for role in (role for role in _USUAL_HZ if role in roles):
        fits = [unit for unit in ("s", "ms", "us", "ns") if _is_usual(step, unit, [role])]
        if len(fits) == 1 and not (counts and fits == ["ms"]):
            size = units.SECONDS[fits[0]]
            return (
                size,
                f"took {clock.label} to be in {fits[0]}, which makes {1 / (step * size):.4g} Hz; "
                f"{settle} sets it",
            )
        if fits and not (counts and Role.SPO2 in roles):
            break
    raise BadInput(
        f"{place}: {clock.label} goes up by {step:.6g} a row and has no unit, so the sample rate is open. "
        f"Give the unit with {settle}, or the rate with --rate HZ."
    )


def _is_usual(step: float, unit: str, roles: Collection[Role]) -> bool:
    fs = 1 / (step * units.SECONDS[unit])
    return any(_USUAL_HZ[role][0] <= fs <= _USUAL_HZ[role][1] for role in roles)
