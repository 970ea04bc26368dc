"""From a path to a `Source`, by what the file holds rather than by what it is called."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bus.errors import BadInput
from bus.text import printable
from simulator.readers.casting import cast
from simulator.readers.edf import EdfFile, is_edf
from simulator.readers.options import TIME, Choice, check_rate_option, parse_choice
from simulator.readers.recording import Recording
from simulator.readers.store import Store, file_size, unreadable
from simulator.readers.text.table import TextTable
from simulator.readers.wfdb_paths import find_header
from simulator.readers.wfdb_record import WfdbRecord
from simulator.source import Source


def open_recording(path: Path, *, signals: Sequence[str] = (), rate: float | None = None) -> Source:
    """The recording at `path`, or `BadInput`. `signals` and `rate` are `--signal` and `--rate`."""
    try:
        check_rate_option(rate)
        with np.errstate(all="ignore"):  # absurd values are refused by name, not warned about
            return _open(path, [parse_choice(given) for given in signals], rate)
    except OSError as error:
        raise BadInput(printable(str(unreadable(path, error)))) from None
    except BadInput as error:
        raise BadInput(printable(str(error))) from None


def _open(path: Path, choices: Sequence[Choice], rate: float | None) -> Source:
    if header := find_header(path):
        return _self_timed(header, WfdbRecord(header, rate), choices, rate)
    if not file_size(path):
        raise BadInput(f"{path}: the file is empty. Export or copy it again.")
    if is_edf(path):
        return _self_timed(path, EdfFile(path), choices, rate)
    table = TextTable(path, choices, rate)
    return Recording(path, table, table.parts)


def _self_timed(path: Path, store: Store, choices: Sequence[Choice], rate: float | None) -> Source:
    """A recording in a format that states its own rates."""
    for choice in choices:
        if choice.use == TIME:
            raise BadInput(f"{path}: --signal {choice.given}: only text has a time column. Leave it out.")
    if rate is not None and not any(math.isclose(rate, track.fs, rel_tol=1e-3) for track in store.tracks):
        stated = ", ".join(f"{fs:g}" for fs in sorted({track.fs for track in store.tracks}))
        raise BadInput(f"{path}: --rate {rate:g} contradicts the file, which says {stated} Hz. Leave it out.")
    return Recording(path, store, cast(str(path), store.tracks, choices))
