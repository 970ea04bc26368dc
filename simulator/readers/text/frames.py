"""A batch of lines as columns, by way of pandas' parser."""

import csv
import io
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import numpy.typing as npt

from bus.errors import BadInput
from simulator.readers.store import Floats, Label
from simulator.readers.text import cells
from simulator.readers.text.clock import Clock
from simulator.readers.text.layout import Layout

Mask = npt.NDArray[np.bool_]


def numbers(column: Any, grouping: str) -> tuple[Floats, Mask]:
    """The column's values, and where a cell holds something that is neither a number nor a marker."""
    if column.dtype.kind in "iuf":
        values = column.to_numpy(np.float64)
        return np.where(np.isinf(values), np.nan, values), np.isinf(values)
    codes, distinct = column.factorize()
    texts = [*map(str, distinct.tolist()), ""]  # an empty cell has the code -1
    values = np.array([cells.number(text, grouping) for text in texts])
    values[np.isinf(values)] = np.nan
    bad = np.isnan(values)
    bad[bad] = [not cells.is_no_reading(texts[i]) for i in np.flatnonzero(bad)]
    return values[codes], bad[codes]


def parse(layout: Layout, lines: list[str], labels: Sequence[Label], clock: Clock | None) -> Any:
    """A data frame with exactly one row for each line."""
    import pandas as pd  # type: ignore[import-untyped, unused-ignore]

    timing = [label.number - 1 for label in (clock.label, clock.date) if label] if clock else []
    width = len(layout.columns)
    text = "\n".join(lines)
    if "#" in text or "//" in text:
        text = "\n".join("" if cells.COMMENT.match(line) else line for line in lines)
    # A full first row tells pandas the width, whatever the batch starts with.
    data = f"{layout.delimiter.join('0' * width)}\n{text}\n".encode(errors="replace")
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):  # a stray quote would swallow the lines after it
        with suppress(pd.errors.ParserError), warnings.catch_warnings(action="ignore"):
            frame = pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if layout.delimiter == cells.SPACES else layout.delimiter,
                names=range(width),
                usecols={*timing, *(label.number - 1 for label in labels)},
                index_col=False,
                dtype=dict.fromkeys(timing, object) if clock and clock.stamped else None,
                decimal=layout.decimal,
                quotechar=layout.quote,
                quoting=quoting,
                na_values=cells.NO_READING,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
            )
            if len(frame) == len(lines) + 1:
                return frame.iloc[1:]
    raise BadInput(f"{layout.path}: its rows cannot be split into cells. Save it again as plain CSV.")
