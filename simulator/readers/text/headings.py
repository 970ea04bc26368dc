"""Column names and units, from the rows just above the numbers."""

import re
from collections.abc import Sequence

from simulator.readers import units
from simulator.readers.roles import role_of, words
from simulator.readers.store import Label
from simulator.readers.text import cells, metadata

_TIME = re.compile(
    r"\b(\w*time|\w*timestamps?|times|\w*zeit\w*|temps|heure|tiempo|hora|tempo|tijd|elapsed|date|datum|epoch|unix)\b"
    r"|^(t|ts|s|secs?|seconds?|ms|msec|millis|milliseconds?|micros|minutes?)$"
)
_COUNTER = re.compile(
    r"^(sample|frame|row)s?( ?(no|nr|num|number|index|idx|id|count|counter))?$|^(index|idx|n|no|nr|counter)$"
)
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[{]\s*(?:in )?([^()\[\]]*?)\s*[)\]}]\s*(.*)")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_/,.-]+(?:in[ _])?|(?=%)|(?<=[a-z])(?=Ms$|Sec))([^\s_/,]+)")
_CLOCK_FORMAT = re.compile(r"[hms]+(:[hms]+)+(\.\w+)?|[dmy]+([-/.][dmy]+)+.*", re.IGNORECASE)
_PLAIN_UNITS = {"nu", "au", "a.u.", "adu", "adc", "counts", "raw", "ohm", "sample", "-", ""}


def names_time(label: Label) -> bool:
    return bool(_TIME.search(words(label.name)))


def names_counter(label: Label) -> bool:
    return label.name == "#" or bool(_COUNTER.match(words(label.name)))


def read_labels(above: Sequence[str], delimiter: str, quote: str, width: int) -> list[Label]:
    """A label for each heading; none if the lines `above` the numbers hold no headings."""
    lines = [line for line in above if re.search(r"[^\W_]|%", line) and not metadata.is_entry(line)]
    plain = [_cells(line, delimiter, quote, width) for line in lines if not cells.COMMENT.match(line)]
    plain = [row for row in plain if not _is_setting(row)]
    remarks = [
        _cells(line[mark.end() :], delimiter, quote, width)
        for line in lines
        if (mark := cells.COMMENT.match(line))
    ]
    found = [_from_rows(rows[-2:]) for rows in (plain, remarks) if rows]
    for labels in found:
        if any(map(_is_known, labels)) and (len(labels) == 1 if width == 1 else len(labels) > 1):
            return labels
    if plain and (len(found[0]) == width or len(found[0]) > width > 1):
        return found[0]
    return []


def _from_rows(rows: list[list[str]]) -> list[Label]:
    """From the last row, or from the one before it if the last holds the units."""
    names, last = rows[0], rows[-1]
    labels = [parse_heading(number, cell) for number, cell in enumerate(last, 1)]
    if len(rows) == 1 or len(last) > len(names):
        return labels
    upper = [parse_heading(number, cell) for number, cell in enumerate(names, 1)]
    known = sum(map(_is_unit, last))
    if known < len(last) and (2 * known < len(last) or not any(map(_is_known, upper))):
        return labels
    if last == ["V"] and not any(map(_is_known, upper)):
        return labels
    row = [cell.strip("()[] ") for cell in last] + [""] * len(names)
    return [
        Label(label.number, label.name, unit or label.unit) for label, unit in zip(upper, row, strict=False)
    ]


def parse_heading(number: int, cell: str) -> Label:
    """`ECG (mV)`, `ecg [mV]`, `ecg_mv` and `ECG in mV` are all ECG, in mV."""
    if (found := _BRACKETED.fullmatch(cell)) and _is_unit(found[2]):
        return Label(number, f"{found[1]} {found[3]}".strip(), found[2])
    if (found := _SUFFIXED.fullmatch(cell)) and units.is_known(found[2]):
        # A bare V is the chest lead in "ECG V" and "Lead V"; only "ecg_v" and "ECG in V" mean volts.
        lead = found[2] in "vV" and not re.search(r"(_|/|\bin )v$", cell, re.IGNORECASE)
        if not lead and words(found[1]) != "lead" and found[2].lower() != "hr":  # a heart rate, not hours
            return Label(number, found[1], found[2])
    if units.is_known(cell) and cell not in "vV":
        return Label(number, cell, cell)
    return Label(number, cell, "")


def _is_setting(row: list[str]) -> bool:
    """A key and then a number for each channel, as in `Range=, 2 mV, 10 V`."""
    return len(row) > 1 and row[0].endswith(("=", ":")) and cells.kind_of(row[1]) is cells.Kind.NUMBER


def _is_unit(cell: str) -> bool:
    bare = re.sub(r"^[\d.]+\s*(?=\D)", "", cell.strip("()[] "))
    return (
        units.is_known(bare) or units.canonical(bare) in _PLAIN_UNITS or bool(_CLOCK_FORMAT.fullmatch(bare))
    )


def _is_known(label: Label) -> bool:
    return names_time(label) or names_counter(label) or role_of(label) is not None


def _cells(line: str, delimiter: str, quote: str, width: int) -> list[str]:
    """Between spaces, a heading may itself be several words: `Time (s)   Lead II`."""
    row = cells.split(line, delimiter, quote)
    if delimiter != cells.SPACES or len(row) == width:
        return row
    for gap in (r"\s{2,}|\t", r"(?<![Ll]ead)(?<![Ee]lapsed)\s+(?![\s(\[#])"):
        if len(parts := re.split(gap, line.strip())) == width:
            return [part.strip("'\"") for part in parts]
    return row
