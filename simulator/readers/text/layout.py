"""Where the table is in a text file, and how its cells are written, judged on the first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import Path

from bus.errors import BadInput
from simulator.readers import limits, units
from simulator.readers.roles import may_be_ecg, role_of
from simulator.readers.store import Label
from simulator.readers.text import cells, decoding, metadata
from simulator.readers.text.body import find_body
from simulator.readers.text.cells import VALUES, Kind
from simulator.readers.text.headings import read_labels

_HEAD_LINES = 1000  # the table must start within these
_HEAD_CHARS = 200_000  # fewer lines of a wide table, to open it quickly
_DELIMITERS = ("\t", ";", "|", ",", cells.SPACES)  # of two that fit, the earlier: a comma may be decimal
_NO_DELIMITER = ";"  # for one column; any mark would do that is in no number or time
_ONE_NUMBER = re.compile(r"\s*[-+−]?\d+(,\d+([eE][-+]?\d+)?)?\s*")


@dataclass(frozen=True)
class Column:
    label: Label
    kind: Kind
    cells: list[str]
    """Its first cells."""

    @property
    def is_sparse(self) -> bool:
        """Whether it is written only now and then, as the time or the SpO2 beside a waveform may be."""
        return 2 * self.cells.count("") > len(self.cells)


@dataclass(frozen=True)
class Layout:
    path: Path
    encoding: str
    delimiter: str
    quote: str
    decimal: str
    grouping: str
    preamble: list[str]
    """The lines above the first row of numbers."""
    columns: list[Column]
    has_headings: bool
    notes: list[str]


def find_layout(path: Path, *, second_column: bool) -> Layout:
    """`second_column` is the user's word that there is one, which settles what `12,5` is."""
    encoding = decoding.find_encoding(path)
    lines = _head(path, encoding)
    figures = [line for line in lines if re.search(r"\d", line) and not cells.COMMENT.match(line)]
    figures = [line for line in figures if re.match(r"[\s\"'\[]*[-+.]?\d", line)] or figures
    if len(figures) < 3 and all(sum(map(str.isalpha, x)) > 4 * sum(map(str.isdigit, x)) for x in figures):
        raise _no_table(path)
    quote = "'" if figures[-1].lstrip().startswith("'") and figures[-1].count("'") % 2 == 0 else '"'
    sample = figures[len(figures) // 2 :][:50]
    delimiter = max(_DELIMITERS, key=lambda mark: _fit(sample, mark, quote))
    if not _fit(sample, delimiter, quote):
        delimiter = _NO_DELIMITER
    layout = _lay_out(path, encoding, lines, delimiter, quote)
    if delimiter == "," and _may_be_decimal(sample) and not (layout.has_headings or second_column):
        first = [cells.number(cell) for cell in layout.columns[0].cells]
        if len(layout.columns) == 1 or not all(a < b for a, b in pairwise(first)):
            layout = _lay_out(path, encoding, lines, _NO_DELIMITER, quote)
            if not layout.has_headings:
                layout.notes.append("took its commas for decimal marks; --signal 2=ROLE reads two columns")
    return layout


def _head(path: Path, encoding: str) -> list[str]:
    lines = (line for _, batch in decoding.batches(path, encoding) for line in batch)
    head, size = [], 0
    for line in islice(lines, _HEAD_LINES + 200):
        head.append(line)
        if (size := size + len(line)) > _HEAD_CHARS and len(head) > 50:
            break
    return head


def _fit(sample: Sequence[str], delimiter: str, quote: str) -> float:
    """The share of cells that are values, split this way; 0 if most lines do not split at all."""
    if 2 * sum(delimiter in line.strip(" ") for line in sample) < len(sample):
        return 0.0
    if delimiter == cells.SPACES and all(cells.kind_of(line.strip()[:100]) is Kind.NUMBER for line in sample):
        return 0.0
    kinds = [cells.kind_of(cell) for line in sample for cell in cells.split(line, delimiter, quote)]
    fit = sum(kind in VALUES for kind in kinds) / max(sum(kind is not Kind.EMPTY for kind in kinds), 1)
    if delimiter == cells.SPACES:  # the last resort: spaces also pad cells, and part dates from times
        return 0.9 if fit > 0.95 else fit / 2
    return fit


def _may_be_decimal(sample: Sequence[str]) -> bool:
    return sum(bool(_ONE_NUMBER.fullmatch(line)) for line in sample) > 0.9 * len(sample)


def _lay_out(path: Path, encoding: str, lines: list[str], delimiter: str, quote: str) -> Layout:
    rows = [[] if cells.COMMENT.match(line) else cells.split(line, delimiter, quote) for line in lines]
    limits.check_channels(str(path), max(map(len, rows)))
    if not (body := find_body(rows)):
        raise _no_table(path)
    table = [rows[i] for i in body]
    lengths = Counter(map(len, table))
    width = max(len(table[0]), *(length for length in lengths if lengths[length] >= 0.05 * len(table)), 1)
    preamble = lines[: body[0]]
    labels = read_labels(preamble, delimiter, quote, width)
    if width == 1 and labels and re.search(r"[,;\t:=]\s*\S", labels[0].name):
        labels = []  # a line of metadata
    has_headings = bool(labels)
    if labels and len(labels) < width:
        labels = _widen(f"{path}, line {body[0] + 1}", labels, table, width, delimiter)
    if width == 1 and len(labels) <= 1:
        name, unit = (labels[0].name, labels[0].unit) if labels else ("", "")
        name, unit = name or metadata.value_of("name", preamble), unit or metadata.value_of("unit", preamble)
        labels, has_headings = [Label(1, name, unit)], bool(name)
    columns = [_column(label, table) for label in labels or [Label(n + 1, "", "") for n in range(width)]]
    if units.is_voltage(unit := metadata.value_of("unit", preamble)):
        columns = [_in_volts(column, unit) for column in columns]
    numbers = (column.cells for column in columns if column.kind is Kind.NUMBER)
    decimal, grouping, guessed = cells.find_marks(numbers, delimiter)
    notes = []
    if guessed:
        notes.append(f"took 1{grouping}234 to mean 1234; if it does not, save all numbers with decimals")
    return Layout(path, encoding, delimiter, quote, decimal, grouping, preamble, columns, has_headings, notes)


def _column(label: Label, table: list[list[str]]) -> Column:
    own = [row[label.number - 1] if len(row) >= label.number else "" for row in table]
    filled = [cell for cell in own if not cells.is_no_reading(cell)][:100]
    kind = Counter(map(cells.kind_of, filled)).most_common(1)[0][0] if filled else Kind.EMPTY
    if kind is Kind.NUMBER and not label.unit:
        label = replace(label, unit=cells.unit_in(filled[0]))
    return Column(label, kind, own)


def _in_volts(column: Column, unit: str) -> Column:
    """A voltage unit above the table is that of each column that has none, and may be a voltage."""
    label = replace(column.label, unit=column.label.unit or unit)
    return replace(column, label=label) if role_of(label) or (label.name and may_be_ecg(label)) else column


def _widen(
    place: str, labels: list[Label], table: list[list[str]], width: int, delimiter: str
) -> list[Label]:
    """Headings for a table that has more columns than headings."""
    if width == len(labels) + 1 and [row[0] for row in table] == [str(i + 1) for i in range(len(table))]:
        return [Label(1, "row", ""), *(Label(x.number + 1, x.name, x.unit) for x in labels)]  # as R writes it
    extra = [cell for row in table for cell in row[len(labels) :]]
    torn = delimiter == cells.SPACES or (delimiter == "," and not any("." in cell for cell in table[0][1:]))
    if torn and any(cells.kind_of(cell) is Kind.NUMBER for cell in extra):
        raise BadInput(
            f"{place}: the rows have {width} cells under {len(labels)} headings, so it is open which "
            "is which. Name every column; if the numbers have decimal commas, save the file with semicolons."
        )
    return labels + [Label(number, "", "") for number in range(len(labels) + 1, width + 1)]


def _no_table(path: Path) -> BadInput:
    return BadInput(
        f"{path}: found no rows of numbers in its first {_HEAD_LINES} lines. "
        "A recording in text has one row for each sample and one column for each channel."
    )
