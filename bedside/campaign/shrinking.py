"""A failing scenario, cut down to the least that still fails in the same way."""

import math
from collections.abc import Callable, Iterator

from bedside.checking import Table

_NEEDED = ("at", "kind", "target", "rhythm", "alarm", "file", "name", "bed")


def shrink(table: Table, fails: Callable[[Table], bool]) -> Table:
    while smaller := next(filter(fails, _simpler(table)), None):
        table = smaller
    return table


def _simpler(table: Table) -> Iterator[Table]:
    """Each differs by one simplification, the largest first."""
    lists: list[str] = [
        key for key in ("fault", "step", "expect", "forbid", "caption", "bed") if key in table
    ]
    for key in lists:
        for number in range(len(table[key])):
            rest = [entry for n, entry in enumerate(table[key]) if n != number]
            yield {**table, key: rest} if rest else _without(table, key)
    for key in ("patient", "settings"):
        if key in table:
            yield _without(table, key)
            yield from ({**table, key: simpler} for simpler in _simpler_entries(table[key]))
    for key in lists:
        for number, entry in enumerate(table[key]):
            for simpler in _simpler_entries(entry):
                yield {**table, key: [*table[key][:number], simpler, *table[key][number + 1 :]]}
    # Never so short that an expectation is missed for want of time.
    least = max(
        (rule.get("after", 0) + rule.get("within", 10) for rule in table.get("expect", [])), default=1
    )
    for duration in (table["duration"] / 2, table["duration"] - 5, table["duration"] - 1):
        if least <= math.ceil(duration) < table["duration"]:
            yield {**table, "duration": math.ceil(duration)}


def _simpler_entries(entry: Table) -> Iterator[Table]:
    if "alarm" in entry:
        return  # a changed expectation is another failure
    for key, value in entry.items():
        if key not in _NEEDED:
            yield _without(entry, key)
        if key in ("at", "duration") and isinstance(value, float):
            yield {**entry, key: round(value)}


def _without(table: Table, key: str) -> Table:
    return {name: value for name, value in table.items() if name != key}
