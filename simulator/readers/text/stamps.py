"""Clock times and dates as seconds, a batch at a time.

A column's stamps have few shapes once every digit is masked. So one stamp of each shape is matched
by pattern, and the digits of all the others are read from the same places with array arithmetic.
"""

import re
from contextlib import suppress
from datetime import date

import numpy as np
import numpy.typing as npt

from simulator.readers.store import Floats
from simulator.readers.text.cells import CLOCK, MONTHS

_WIDTH = 64  # characters; no stamp is longer
_DAY_S, _HOUR_S = 86_400.0, 3600.0
_Chars = npt.NDArray[np.uint8]
_COLONLESS = re.compile(
    r"(?P<date>(?:19|20)\d\d-?[01]\d-?[0-3]\d|.*\d(?= ))?[ T_]?"
    r"(?P<h>[01]?\d|2[0-3])(?P<mark>[.-]?)(?P<m>[0-5]\d)(?P=mark)(?P<s>[0-5]\d(?:[.,]\d+)?)"
)


def with_colons(stamp: str) -> str:
    """`20240301235930`, `235930` or `23.59.30` as a clock time; empty if it is none of these."""
    found = _COLONLESS.fullmatch(stamp.strip()[:_WIDTH])
    return f"{found['date'] or ''} {found['h']}:{found['m']}:{found['s']}" if found else ""


class StampReader:
    """Turns each batch of a column's stamps into seconds, counting on across batches and midnights."""

    def __init__(self, *, pair_is_minutes: bool, colonless: bool) -> None:
        self._colonless = colonless
        self._pair_is_minutes = pair_is_minutes
        """Whether 12:34 is minutes and seconds, or hours and minutes."""
        self._date: bytes | None = None
        self._days = 0
        self._last = np.nan
        self._carried_s = 0.0

    def seconds(self, stamps: list[str]) -> Floats:
        """NaN for any that holds no time."""
        if self._colonless:
            stamps = [with_colons(stamp) for stamp in stamps]
        text = "\n".join(stamps).replace("\u202f", " ").replace("\u00a0", " ").encode(errors="replace")
        fixed = np.array(
            text.split(b"\n") if text.count(b"\n") < len(stamps) else [b""] * len(stamps), f"S{_WIDTH}"
        )
        width = max(int(np.char.str_len(fixed).max()), 1)
        chars = np.ascontiguousarray(fixed.view(np.uint8).reshape(-1, _WIDTH)[:, :width])
        masked = np.where((chars >= ord("0")) & (chars <= ord("9")), ord("0"), chars).astype(np.uint8)
        shapes, shape_of = np.unique(masked.view(f"S{width}")[:, 0], return_inverse=True)
        groups = np.split(np.argsort(shape_of, kind="stable"), np.cumsum(np.bincount(shape_of))[:-1])
        seconds, turn = np.full(len(stamps), np.nan), np.zeros(len(stamps))
        dates = np.zeros_like(chars)
        for shape, rows in zip(shapes.tolist(), groups, strict=True):
            if clock := CLOCK.search(shape.decode("latin-1")):
                own = chars[rows]
                seconds[rows], turn[rows] = self._time_of_day(clock, own)
                rest = np.delete(own, slice(clock.start(), clock.end() - 1), axis=1)
                rest[:, clock.start()] = ord(" ")
                dates[rows, : rest.shape[1]] = rest
        timed = np.isfinite(seconds)
        if timed.any():
            days = self._day_numbers(dates[timed].view(f"S{width}")[:, 0])
            seconds[timed] = self._unwrapped(seconds[timed] + days * _DAY_S, turn[timed])
        return seconds

    def _time_of_day(self, clock: re.Match[str], chars: _Chars) -> tuple[Floats, float]:
        """The seconds that the stamps show, and after how many such a clock turns over (0 with a date)."""

        def field(name: str) -> Floats:
            digits = chars[:, slice(*clock.span(name))].astype(np.float64) - ord("0")
            return digits @ 10.0 ** np.arange(digits.shape[1] - 1, -1, -1)

        dated = "0" in clock.string[: clock.start()] + clock.string[clock.end() :]
        fraction = field("fraction") / 10 ** len(clock["fraction"] or "")
        if not (clock["c"] or clock["half"] or dated) and (clock["fraction"] or self._pair_is_minutes):
            return field("a") * 60 + field("b") + fraction, _HOUR_S
        hours = field("a")
        if clock["half"]:
            hours = hours % 12 + 12 * (clock["half"].lower() == "p")
        zone_s = (field("zh") * _HOUR_S + field("zm") * 60) * (-1 if clock["sign"] == "-" else 1)
        return hours * _HOUR_S + field("b") * 60 + field("c") + fraction - zone_s, 0.0 if dated else _DAY_S

    def _day_numbers(self, dates: npt.NDArray[np.bytes_]) -> Floats:
        steps = np.zeros(len(dates))
        for i in [0, *(np.flatnonzero(dates[1:] != dates[:-1]) + 1).tolist()]:
            if self._date is not None:
                steps[i] = _days_between(self._date, dates[i])
            self._date = dates[i]
        days: Floats = self._days + np.cumsum(steps)
        self._days = int(days[-1])
        return days

    def _unwrapped(self, seconds: Floats, turn: Floats) -> Floats:
        """A step back is the clock turning over if that makes it a short step forward."""
        before = np.concatenate(([self._last], seconds[:-1]))
        step = seconds - before
        carry = np.where((step < -0.75 * turn) & (step >= -turn), turn, 0.0)
        past_twelve = (
            (before // _HOUR_S == 12) & (seconds // _HOUR_S == 1) & (turn == _DAY_S)
        )  # with no AM or PM
        carried: Floats = self._carried_s + np.cumsum(np.where(past_twelve, _DAY_S / 2, carry))
        self._last, self._carried_s = float(seconds[-1]), float(carried[-1])
        carried += seconds
        return carried


def _days_between(earlier: bytes, later: bytes) -> int:
    """Only the step matters, so 01/02 needs no option: the order that makes the step shortest is right."""
    if earlier == later:
        return 0
    steps = [(b - a).days for a, b in zip(_readings(earlier), _readings(later), strict=True) if a and b]
    return min(steps, key=abs, default=0)


def _readings(text: bytes) -> list[date | None]:
    """The date with the day first, with the month first and with the year first."""
    words = re.findall(r"\d+|[a-z]+", text.decode("latin-1").lower())
    if words and len(words[0]) == 8 and words[0].isdigit():
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    numbers = [int(word) for word in words if word.isdigit()]
    if len(numbers) == 1 and words[-1].startswith("day"):  # elapsed, as in "2 days 01:00:00"
        return [date.fromordinal(min(numbers[0], 999_999) + 1), None, None]
    named = next((MONTHS.index(word[:3]) + 1 for word in words if word[:3] in MONTHS), None)
    readings: list[date | None] = [None] * 3
    if len(numbers) >= (2 if named else 3):
        a, b, c = (numbers[0], named, numbers[1]) if named else numbers[:3]
        for i, (year, month, day) in enumerate([(c, b, a), (c, b, a) if named else (c, a, b), (a, b, c)]):
            with suppress(ValueError, OverflowError):
                readings[i] = date(year if year > 99 else 2000 + year, month, day)
    return readings
