"""Settings from a TOML file and from `--set`, or a refusal that says what to mend."""

import math
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect

from bus.conditions import EC13_LIMIT_S
from bus.errors import BadInput, unknown
from bus.settings import Settings

VERSION = 1
_MAX_BYTES = 2**20

_WHY = {  # what an excess would do, where that is not plain
    "alarms.asystole_s": f"A longer wait could break the {EC13_LIMIT_S:g} s limit on the time to alarm.",
    "alarms.hr_low": f"A slower heart gives too few beats to judge within the {EC13_LIMIT_S:g} s limit.",
}


def _fields() -> dict[str, inspect.Type]:
    settings = inspect.type_info(Settings)
    assert isinstance(settings, inspect.StructType)
    return {
        f"{section.name}.{field.name}": field.type.types[0]
        if isinstance(field.type, inspect.UnionType)
        else field.type
        for section in settings.fields
        if isinstance(section.type, inspect.StructType)
        for field in section.type.fields
    }


FIELDS = _fields()
"""Each setting's type, by its dotted name."""


def load(path: Path | None = None, assignments: Sequence[str] = ()) -> Settings:
    """The defaults, then the file, then each `KEY=VALUE`."""
    given = [(str(path), key, value) for key, value in _flatten(_read(path))] if path else []
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise BadInput(f"--set {assignment}: write KEY=VALUE, as in alarms.hr_low=60.")
        given.append((f"--set {assignment}", key, text.strip().strip("\"'")))
    sections: dict[str, dict[str, Any]] = {}
    for place, key, value in given:
        key = key.strip().lower()
        if key not in FIELDS:
            raise BadInput(f"{place}: {unknown('setting', key, FIELDS)}")
        section, name = key.split(".")
        sections.setdefault(section, {})[name] = _checked(place, key, value)
    try:
        return msgspec.convert(sections, Settings)
    except msgspec.ValidationError as error:
        places = ", ".join(dict.fromkeys(place for place, _, _ in given))
        raise BadInput(
            f"{places}: {str(error).replace(' - at `$.', ' in `')}. Change one of the two."
        ) from error


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}. Give a TOML file of settings.") from error
    if len(raw) > _MAX_BYTES:
        raise BadInput(f"{path}: too large for a settings file. Give a TOML file of under 1 MiB.")
    # Only comments can hold letters outside ASCII, so a legacy code page cannot change a value.
    text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    try:
        table = tomllib.loads("\n".join([*text.splitlines(), ""]))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise BadInput(
            f"{path}: not TOML: {error}. Write lines such as `hr_low = 60` under `[alarms]`."
        ) from error
    if not table:
        raise BadInput(f"{path}: holds no setting. Write lines such as `hr_low = 60` under `[alarms]`.")
    if (version := table.pop("version", VERSION)) != VERSION:
        raise BadInput(
            f"{path}: version is {version!r}, and this Bedside reads version {VERSION}. Upgrade Bedside."
        )
    return table


def _flatten(table: dict[str, Any]) -> list[tuple[str, Any]]:
    flat: list[tuple[str, Any]] = []
    for name, entry in table.items():
        flat += (
            [(f"{name}.{key}", value) for key, value in entry.items()]
            if isinstance(entry, dict)
            else [(name, entry)]
        )
    return flat


def _checked(place: str, key: str, value: Any) -> Any:
    match FIELDS[key]:
        case inspect.FloatType(ge=float() | int() as least, le=float() | int() as most):
            number = _number(value)
            if not least <= number <= most:
                why = (
                    f" {_WHY[key]}"
                    if key in _WHY and (number > most if key.endswith("_s") else number < least)
                    else ""
                )
                raise BadInput(
                    f"{place}: {key} must be a number from {least:g} to {most:g}, not {value!r}.{why}"
                )
            return number
        case inspect.BoolType():
            return _choice(place, key, value, ("true", "false")) == "true"
        case inspect.LiteralType(values=values):
            return _choice(place, key, value, [str(allowed) for allowed in values])
        case _:
            return str(value)


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _choice(place: str, key: str, value: Any, allowed: Sequence[str]) -> str:
    if (text := str(value).lower()) not in allowed:
        raise BadInput(f"{place}: {key}: {unknown('value', str(value), allowed)}")
    return text
