"""What the lines above a table say about it: its sample rate, and a lone channel's name and unit."""

import re
from collections.abc import Sequence

from simulator.readers import units

_LONGEST = 1000  # characters; a recorder that puts all its settings on one line stays within this
_START = r"^[\s#%/;\"']*"
_BETWEEN = r"[\s\"']*[,;:=\t|][\s,;:=\t|\"']*"
_VALUE = r"(?P<number>[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_AFTER_KEY = r"\s*(?:[(\[_]|in )?(?P<before>[a-zµμ]{1,7}\b)?[)\]]?[\s,;:=\t|\"']*"
_AFTER_VALUE = r"[\s,;\t\"']*(?P<after>[a-zµμ]*)"

_RATE = re.compile(
    r"(?:sampl\w{0,4}[ _-]?(?:rate|freq(?:uency)?)|samples?[ _]?(?:per[ _]?|/)s(?:ec(?:ond)?)?|sampled at|"
    r"abtast(?:rate|frequenz)|fr[ée]quence d.[ée]chantillonnage|frecuencia de muestreo|"
    rf"\b(?:fs|sfreq|srate|sps)|{_START}(?:frequency|sampling|hz|rate(?=.*hz)))"
    rf"{_AFTER_KEY}{_VALUE}{_AFTER_VALUE}",
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    rf"(?:sampl\w{{0,4}}[ _-]?(?:interval|period)|{_START}(?:interval|dt|delta[ _]?t))"
    rf"{_AFTER_KEY}{_VALUE}{_AFTER_VALUE}",
    re.IGNORECASE,
)
_ANY_HERTZ = re.compile(rf"(?<![-\d.]){_VALUE}\s*(?P<after>k?hz|hertz|sps)\b(?P<before>)", re.IGNORECASE)
_NOT_SAMPLING = re.compile(r"filter|notch|mains|line|pass|band|cut|power", re.IGNORECASE)

_KEYS = {
    "name": r"leads?|channels?|signals?|labels?|ableitung|d[ée]rivation|derivaci[oó]n",
    "unit": r"units?|einheit|unit[ée]|unidad",
}


def stated_rates(lines: Sequence[str], *, waveform: bool) -> list[float]:
    """The sample rates that the lines state in so many words, in Hz."""
    rates = [_hertz(found, waveform) for line in lines for found in _RATE.finditer(_brief(line))]
    for line in lines:
        if found := _INTERVAL.search(_brief(line)):
            unit = units.SECONDS.get(units.canonical(found["before"] or found["after"]))
            if unit and (seconds := float(found["number"].replace(",", ".")) * unit):
                rates.append(1 / seconds)
    return list(dict.fromkeys(rates))


def mentioned_rates(lines: Sequence[str], *, waveform: bool) -> list[float]:
    """Frequencies in passing, as in the title "Holter ECG, 250 Hz", that are not a filter's."""
    plain = (line for line in lines if not _NOT_SAMPLING.search(line))
    return list(
        dict.fromkeys(
            _hertz(found, waveform) for line in plain for found in _ANY_HERTZ.finditer(_brief(line))
        )
    )


def value_of(key: str, lines: Sequence[str]) -> str:
    """What the last line that gives a channel's "name" or "unit" says."""
    pattern = re.compile(rf"{_START}(?:{_KEYS[key]}){_BETWEEN}([^\"';,\t]*[^\W\d][^\"';,\t]*)", re.IGNORECASE)
    return next((found[1].strip() for line in reversed(lines) if (found := pattern.match(_brief(line)))), "")


def is_entry(line: str) -> bool:
    """Whether the line is one of these facts, and so no row of column names."""
    return bool(
        _RATE.search(_brief(line))
        or _INTERVAL.search(_brief(line))
        or value_of("name", [line])
        or value_of("unit", [line])
    )


def _brief(line: str) -> str:
    """Without padding or a long tail, over which the patterns would be slow."""
    return re.sub(r"\s{2,}", "\t", line)[:_LONGEST]


def _hertz(found: re.Match[str], waveform: bool) -> float:
    value = float(found["number"].replace(",", "."))
    if "khz" in {(found["before"] or "").lower(), found["after"].lower()}:
        return value * 1000
    thousands = waveform and re.fullmatch(r"[1-9][.,]\d{3}", found["number"])  # no waveform is at 1.000 Hz
    return value * 1000 if thousands else value
