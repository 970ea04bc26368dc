"""The result of an evaluation, for the terminal and as JSON."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bedside import console
from bedside.pages import html

VERSION = 1
JSON_STARTS = b'{\n  "bedside_report"'

Cell = str | int | float | None
Row = dict[str, Cell]


@dataclass(frozen=True)
class Table:
    title: str
    rows: Sequence[Row]
    total: Row = field(default_factory=dict)

    def cells(self) -> tuple[list[str], list[list[str]], list[str]]:
        """The header, the rows and the total, as text."""
        header = list(self.rows[0] if self.rows else self.total)
        rows = [[_shown(row.get(name)) for name in header] for row in self.rows]
        return header, rows, [_shown(self.total.get(name, "")) for name in header] if self.total else []


@dataclass(frozen=True)
class Report:
    tables: Sequence[Table]
    notes: Sequence[str] = ()
    passed: bool = True
    """False if a time limit was missed."""

    def print(self) -> None:
        for table in self.tables:
            console.table(table.title, *table.cells())
        for note in ("", *self.notes) if self.notes else ():
            console.say(note)

    def sections(self) -> Iterator[html.Markup]:
        """The tables, for a page."""
        for table in self.tables:
            header, rows, total = table.cells()
            yield html.tag("h2", table.title)
            yield html.table(header, [*rows, total] if total else rows)

    def to_json(self) -> bytes:
        tables = [{"title": table.title, "rows": table.rows, "total": table.total} for table in self.tables]
        content = {"bedside_report": VERSION, "passed": self.passed, "tables": tables, "notes": self.notes}
        return json.dumps(content, indent=2).encode() + b"\n"


def percent(part: float, whole: float) -> float | None:
    return 100 * part / whole if whole else None


def _shown(cell: Cell) -> str:
    return "-" if cell is None else f"{cell:.2f}" if isinstance(cell, float) else str(cell)
