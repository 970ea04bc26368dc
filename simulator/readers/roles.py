"""A channel's role, from its name and unit."""

import re
import unicodedata

from bus.signals import Role
from simulator.readers import units
from simulator.readers.store import Label

READINGS = frozenset({Role.SPO2, Role.PULSE})
"""The roles that are an oximeter's numbers, and not waveforms."""

_LEAD = (
    r"(ml|d)?(i|ii|iii)|av[rlf]|v[1-9]?r?|v[xyz]|mv[1-6]|"
    r"mcl[1-6]?|ml[1-5]|d[1-3]|cm[2-5]|cc5|cs[1-5]|[ae]s|ai"
)
_ELECTRODE = r"(fp|af|f|ft|fc|t|tp|c|cp|p|po|o)(z|10|[1-9])|iz"  # the 10-20 and 10-10 systems
_REFERENCE = rf"{_ELECTRODE}|[am][12]|ref|le|avg?|car"

# Words that make a channel a fact about a signal, or a signal that is not monitored.
_OTHER = re.compile(
    r"\b(status|stat|quality|sqi|flags?|alarm|reminder|events?|marker|valid|confidence|gain|limit|"
    r"annotations?|labels?|peaks?|beats?|sys|systolic|dia|dias|diastolic|mean|imp|off|time|timestamp|"
    r"transit|perfusion|pi|pressure variation|variability|emg|eog|eda|gsr|temp|acc|st|qt|rr)\d*\b"
)

# The first row that matches wins. Names are matched in lower case, with words split by one space.
_NAMES: tuple[tuple[str, Role | None], ...] = (
    (r"\b(spo2|pleth|ppg) (pr|hr|pulse( rate)?|heart rate)$", Role.PULSE),
    (r"\b(pleth|ppg) spo2$", Role.SPO2),
    (r"\b(pleth\w*|ppg\d*|photopleth\w*|bvp)\b|\b(pulse|spo2) ?wave(form)?\b", Role.PLETH),
    (r"\bs[ap] ?[o0] ?2|\b(o2|oxygen) ?(sat\w*|level)|\bblood oxygen", Role.SPO2),
    (r"^(o?sat|saturation|oxygen|pulse ?ox\w*)\b|sauerstoff", Role.SPO2),
    (r"^(pulse?|pr|pouls|pulso)( ?(rate|frequenz))?( ?\d+| bpm)?$|\bpulse ?rate\b", Role.PULSE),
    (r"rate\b|\b(hr|hrv|freq\w*)\b", None),
    (r"(\b|raw|filtered)(ecg|ekg)|electrocardiogra", Role.ECG),
    (rf"^((lead|ableitung|derivation) ?)?({_LEAD})$|^(chest )?lead ?(\d+|[xyz])?$", Role.ECG),
    (rf"\beeg|^({_ELECTRODE})( ?({_REFERENCE}))?$", Role.EEG),
    (r"^(abp|art|ibp|aobp|ao|bp|uap|fap) ?\d?$|^(arterial|blood)( blood)? ?pressure$|^arterial$", Role.ABP),
    (r"\b(resp\d*|respiration|respiratory|rsp|breath(ing)?|airflow|atmung)\b", Role.RESP),
    (r"^((nasal|oral) )?flow$", Role.RESP),
    (r"^(thor|thorax|thoracic|chest|abd|abdo|abdomen|abdominal)( res| effort)?$", Role.RESP),
)  # fmt: skip

_HEART_RATE = re.compile(r"^(hr|heart ?rate|herzfrequenz|bpm)( ?\d+| bpm)?$")


def words(name: str) -> str:
    """`name` in lower case, with one space for each run of punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold()))


def role_of(label: Label) -> Role | None:
    """What the channel's name says that it is, unless its unit says otherwise."""
    names = words(label.name), words(label.name.rpartition("/")[2])  # a device's name may lead
    if _OTHER.search(names[0]):
        return None
    role = next((role for name in names for pattern, role in _NAMES if re.search(pattern, name)), None)
    unit = units.canonical(label.unit)
    if role is None or (unit == "bpm" and role is not Role.PULSE):
        return None
    return None if units.is_known(unit) and units.factor(role, unit) is None else role


def is_heart_rate(label: Label) -> bool:
    return bool(_HEART_RATE.match(words(label.name)))


def may_be_ecg(label: Label) -> bool:
    """Whether it is a voltage on an ECG's scale, under a name that says nothing else."""
    unnamed = re.fullmatch(
        r"((ch|chan|channel|signal|sig|noise|value|voltage|amplitude|data|col) ?\d*)?|record .* signal \d+",
        words(label.name),
    )
    return bool(unnamed) and units.canonical(label.unit) == "mv"
