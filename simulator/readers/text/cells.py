"""What one line, and one cell of it, holds."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable
from enum import Enum, auto

SPACES = " "
"""As a delimiter: any run of white space."""

NO_READING = ("", "-", "--", "---", "----", "–", "—", "?", ".", "nan", "na", "n/a", "#n/a", "null", "none")

COMMENT = re.compile(r"\s*[\"']?(#+|%+|//)(?=\s*[^\s,;\t\"']|\s*$)(?!N/A)")
CLOCK = re.compile(
    r"(?<![\d:])(?P<a>\d{1,4}):(?P<b>\d\d?)(?::(?P<c>\d\d?))?(?:[.,:](?P<fraction>\d+))?(?![\d:])"
    r"(?:\s*(?P<half>[ap])\.?\s?m\b\.?)?(?:\s*(?:utc|gmt)?(?P<sign>[-+])(?P<zh>\d\d):?(?P<zm>\d\d)?\b)?",
    re.IGNORECASE,
)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_LONGEST = 200  # characters of a cell that count; no name or value is longer, and patterns are slow on more
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
_DATE = re.compile(
    r"\d+ days?|\d{8}|"
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?:\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|"
    rf"\d\d?\.?[- /]?{_MONTH}[- /,]*\d{{2,4}}|{_MONTH} +\d\d?,? +\d{{2,4}}|\d{{4}}[- /]{_MONTH}[- /]\d\d?)",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(%|bpm|mmHg|[muμ]?[Vs])?")
_LEDGER_MINUS = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")  # a spreadsheet's (12) and 12-
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_PADDING = re.compile(r"^[\s'\"=]+|[\s'\"]+$|(?<=\d)[ '\u2019](?=\d{3}\b)")


class Kind(Enum):
    EMPTY = auto()
    """Blank, or a marker for no reading."""
    NUMBER = auto()
    CLOCK = auto()
    """A time of day or an elapsed time, with or without a date."""
    DATE = auto()
    TEXT = auto()


VALUES = {Kind.NUMBER, Kind.CLOCK, Kind.DATE}


def split(line: str, delimiter: str, quote: str = '"') -> list[str]:
    """The line's cells, unquoted and trimmed, without the empty ones at its end."""
    if delimiter == SPACES:
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=delimiter, quotechar=quote, skipinitialspace=True), [])
    cells = [cell.strip().strip("'\"").strip()[:_LONGEST] for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def kind_of(cell: str) -> Kind:
    if not math.isnan(number(cell)):
        return Kind.NUMBER
    if is_no_reading(cell):
        return Kind.EMPTY
    if clock := CLOCK.search(cell):
        rest = f"{cell[: clock.start()]} {cell[clock.end() :]}"
        rest = re.sub(r"(?<=\d)[T_] |\b(?:Z|UTC|GMT|[A-Z]{1,3}[SD]?T(?<!OCT)(?<!SAT))\b", " ", rest)
        rest = " ".join(rest.split()).strip(" ,[]-")
        return Kind.CLOCK if not rest or _DATE.fullmatch(rest) else Kind.TEXT
    return Kind.DATE if _DATE.fullmatch(cell) else Kind.TEXT


def is_no_reading(cell: str) -> bool:
    return cell.strip(" \t'\"%").lower() in NO_READING or not cell.strip(" -_*")


def number(cell: str, grouping: str = "") -> float:
    """The cell's value, or NaN. A lone point or comma is the decimal mark, unless it is `grouping`."""
    found = _match_number(cell)
    if not found:
        return math.nan
    text = found[1]
    if (grouped := _GROUPED.fullmatch(text)) and (
        grouped[1] == grouping or len(re.findall("[.,]", text)) > 1
    ):
        text = text.replace(grouped[1], "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def unit_in(cell: str) -> str:
    """The unit that follows the cell's number, if any."""
    return (found[2] or "") if (found := _match_number(cell)) else ""


def _match_number(cell: str) -> re.Match[str] | None:
    if len(cell := cell.strip()) > _LONGEST:
        return None
    if found := _NUMBER.fullmatch(cell):
        return found
    plain = _PADDING.sub("", unicodedata.normalize("NFKC", cell)).replace("−", "-")
    return _NUMBER.fullmatch(_LEDGER_MINUS.sub(r"-\1\2", plain))


def find_marks(columns: Iterable[list[str]], delimiter: str) -> tuple[str, str, bool]:
    """The decimal mark and the thousands mark of these numbers, and whether that rests on a guess.

    `0,25` and `1,234.5` settle it. `1,234` does not, except by its company: among whole numbers
    that stay under a thousand, it is a thousand and more.
    """
    decimal: set[str] = set()
    open_marks: dict[str, bool] = {}
    for column in columns:
        cells = [found[1] for cell in column if (found := _match_number(cell))]
        whole = sum(bool(re.fullmatch(r"[-+]?\d{2,3}", cell)) for cell in cells)
        for cell in cells:
            if not (marks := re.findall("[.,]", cell)):
                continue
            if len(marks) == 1 and _GROUPED.fullmatch(cell):
                open_marks[marks[0]] = open_marks.get(marks[0], True) and whole > 0.1 * len(cells)
            else:
                decimal.add(marks[-1] if marks.count(marks[-1]) == 1 else _other(marks[-1]))
    if len(decimal) == 2:
        return ".", "", False
    if decimal:
        mark = decimal.pop()
        return mark, _other(mark), False
    for mark, among_whole in open_marks.items():
        if among_whole and (mark, delimiter) != (".", ","):
            return _other(mark), mark, True
        return mark, "", False
    return ".", "", False


def _other(mark: str) -> str:
    return "," if mark == "." else "."
