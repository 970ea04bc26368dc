"""Which of a file's first rows are data, and which are titles, metadata and headings."""

from collections import Counter
from collections.abc import Sequence

from simulator.readers.text.cells import VALUES, Kind, kind_of

_SURE_ROWS = 5  # so many rows of numbers together are the table, and not part of its preamble
_TELLING_COLUMNS = 16  # a row shows what it is in its first cells

_Row = list[Kind]


def find_body(rows: Sequence[Sequence[str]]) -> list[int]:
    """The places of the rows of data: the first long run of them, and all that follow it."""
    kinds = [[kind_of(cell) for cell in row[:_TELLING_COLUMNS]] for row in rows]
    counts = Counter(i for row in kinds for i, kind in enumerate(row) if kind in VALUES)
    numeric = sorted(i for i, count in counts.items() if 2 * count >= max(counts.values()))
    runs: list[list[int]] = [[]]
    for place, row in enumerate(kinds):
        if _is_data(row, numeric):
            runs[-1].append(place)
        elif row:
            runs.append([])
    enough = min(_SURE_ROWS, max(map(len, runs)))
    body = next((run for run in runs if run and len(run) >= enough), None)
    if body is None:
        return []
    start = _true_start(rows, kinds, body[0])
    return sorted({start, *(place for run in runs for place in run if place >= start)})


def _is_data(row: _Row, numeric: list[int]) -> bool:
    own = [row[i] for i in numeric if i < len(row)]
    if not own or (numeric[0] > 0 and 2 * len(own) <= len(numeric)):  # as short as `Age,61`
        return False
    return own[0] in VALUES or Kind.TEXT not in own


def _true_start(rows: Sequence[Sequence[str]], kinds: list[_Row], start: int) -> int:
    """A remark or a garbled time cuts the first rows off from the rest. Headings above give them away."""
    model = kinds[start]
    above = [place for place in range(start - 1, -1, -1) if kinds[place]][: 2 * _SURE_ROWS]
    first = start
    for place in above:
        row = kinds[place]
        if len(row) >= len(model) and not VALUES.intersection(row):
            return first
        garbled = len(model) > 2 and row[1:] == model[1:] and not rows[place][0].endswith(("=", ":"))
        if garbled or (len(model) > 1 and row == model):
            first = place
    return start
