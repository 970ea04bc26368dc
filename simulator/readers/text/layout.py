"""Where the table is in a text file, and how its cells are written, judged on the first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

from bus.errors import BadInput
from simulator.readers import limits
from simulator.readers.store import Label
from simulator.readers.text import cells, decoding, metadata
from simulator.readers.text.cells import VALUES, Kind
from simulator.readers.text.headings import read_labels

_HEAD_LINES = 1000  # the table must start within these
_HEAD_CHARS = 200_000  # fewer lines of a wide table, to open it quickly
_SURE_ROWS = 5  # so many rows of numbers together are the table, and not part of its preamble
_DELIMITERS = ("\t", ";", "|", ",", cells.SPACES)  # of two that fit, the earlier: a comma may be decimal
_NO_DELIMITER = ";"  # for one column; any mark would do that is in no number or time


@dataclass(frozen=True)
class Column:
    label: Label
    kind: Kind
    cells: list[str]
    """Its first cells."""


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
    if not any(4 * sum(map(str.isdigit, line)) > sum(map(str.isalpha, line)) for line in figures):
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
    if delimiter == cells.SPACES and all(cells.kind_of(line.strip()) is Kind.NUMBER for line in sample):
        return 0.0
    kinds = [cells.kind_of(cell) for line in sample for cell in cells.split(line, delimiter, quote)]
    fit = sum(kind in VALUES for kind in kinds) / max(sum(kind is not Kind.EMPTY for kind in kinds), 1)
    if delimiter == cells.SPACES:  # the last resort: spaces also pad cells, and part dates from times
        return 0.9 if fit > 0.95 else fit / 2
    return fit


def _may_be_decimal(sample: Sequence[str]) -> bool:
    return 10 * sum(
        bool(re.fullmatch(r"\s*[-+−]?\d+(,\d+([eE][-+]?\d+)?)?\s*", line)) for line in sample
    ) > 9 * len(sample)


def _lay_out(path: Path, encoding: str, lines: list[str], delimiter: str, quote: str) -> Layout:
    rows = [[] if cells.COMMENT.match(line) else cells.split(line, delimiter, quote) for line in lines]
    limits.check_channels(str(path), max(map(len, rows)))
    body = _find_body(path, rows)
    table = [rows[i] for i in body]
    width = max(
        length
        for length, count in Counter(map(len, table)).items()
        if 20 * count >= len(table) or length == len(table[0])
    )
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
    columns = []
    for label in labels or [Label(number, "", "") for number in range(1, width + 1)]:
        own = [row[label.number - 1] if len(row) >= label.number else "" for row in table]
        kinds = Counter(kind for cell in own[:100] if (kind := cells.kind_of(cell)) is not Kind.EMPTY)
        columns.append(Column(label, kinds.most_common(1)[0][0] if kinds else Kind.EMPTY, own))
    decimal, grouping, guessed = cells.find_marks(
        [cell for cell in column.cells if re.fullmatch(r"[-+−]?[\d.,]+([eE][-+]?\d+)?", cell)]
        for column in columns
        if column.kind is Kind.NUMBER
    )
    notes = [
        f"took 1{grouping}234 to mean 1234; if it does not, save every number with its decimals"
    ] * guessed
    return Layout(path, encoding, delimiter, quote, decimal, grouping, preamble, columns, has_headings, notes)


def _find_body(path: Path, rows: list[list[str]]) -> list[int]:
    """The places of the rows of data: the first long run of them, and all that follow it."""
    kinds = [[cells.kind_of(cell) for cell in row[:16]] for row in rows]
    counts = Counter(i for row in kinds for i, kind in enumerate(row) if kind in VALUES)
    if not counts:
        raise _no_table(path)
    numeric = sorted(i for i, count in counts.items() if 2 * count >= max(counts.values()))
    runs: list[list[int]] = [[]]
    for place, row in enumerate(kinds):
        own = [row[i] for i in numeric if i < len(row)]
        if own and (own[0] in VALUES or Kind.TEXT not in own):
            runs[-1].append(place)
        elif row:
            runs.append([])
    enough = min(_SURE_ROWS, max(map(len, runs)))
    first = next(i for i, run in enumerate(runs) if len(run) >= enough)
    # A remark among the first rows splits off a short run, which the headings above it give away.
    for earlier in range(first - 1, max(first - _SURE_ROWS, 0), -1):
        run = runs[earlier]
        above = next((row for row in reversed(kinds[: run[0]]) if row), []) if run else []
        between = rows[run[-1] + 1 : runs[first][0]] if run else []
        if (
            run
            and kinds[run[0]] == kinds[runs[first][0]]
            and len(above) >= len(kinds[run[0]]) > max(map(len, between))
        ):
            first = earlier
    if not (body := [place for run in runs[first:] for place in run]):
        raise _no_table(path)
    return body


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
