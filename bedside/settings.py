"""Settings from a TOML file and from `--set`, or a refusal that says what to mend."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect

from bedside import checking
from bus.conditions import EC13_LIMIT_S
from bus.errors import BadInput, unknown
from bus.settings import Settings

VERSION = 1

FIELDS = {
    f"{section}.{name}": kind
    for section, struct in checking.fields(Settings).items()
    if isinstance(struct, inspect.StructType)
    for name, kind in checking.fields(struct.cls).items()
}
"""Each setting's type, by its dotted name."""

_TIMED = ("alarms.asystole_s", "alarms.hr_low", "alarms.extreme_brady")

Given = tuple[str, str, Any]
"""Where it was given, its dotted name, and its value."""


def load(path: Path | None = None, assignments: Sequence[str] = (), base: Settings | None = None) -> Settings:
    """`base` or the defaults, then the file, then each `KEY=VALUE`."""
    given = []
    if path:
        table = checking.read_toml(path, "settings", "`hr_low = 60` under `[alarms]`")
        checking.check_version(table, str(path), VERSION)
        given = flatten({key: value for key, value in table.items() if key != "version"}, str(path))
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise BadInput(f"--set {assignment}: write KEY=VALUE, as in alarms.hr_low=60.")
        given.append((f"--set {assignment}", key, text.strip().strip("\"'")))
    return build(given, base)


def flatten(table: checking.Table, place: str) -> list[Given]:
    flat: list[Given] = []
    for name, entry in table.items():
        inner = (
            {f"{name}.{key}": value for key, value in entry.items()}
            if isinstance(entry, dict)
            else {name: entry}
        )
        flat += [(place, key, value) for key, value in inner.items()]
    return flat


def build(given: Sequence[Given], base: Settings | None = None) -> Settings:
    sections = msgspec.to_builtins(base or Settings())
    for place, key, value in given:
        key = key.strip().lower()
        if key not in FIELDS:
            raise BadInput(f"{place}: {unknown('setting', key, FIELDS)}")
        section, name = key.split(".")
        try:
            sections[section][name] = checking.checked(value, FIELDS[key], place, key)
        except BadInput as error:
            why = f" The range keeps its alarm within the {EC13_LIMIT_S:g} s limit." if key in _TIMED else ""
            raise BadInput(f"{error}{why}") from None
    try:
        return msgspec.convert(sections, Settings)
    except msgspec.ValidationError as error:
        places = ", ".join(dict.fromkeys(place for place, _, _ in given))
        raise BadInput(
            f"{places}: {str(error).replace(' - at `$.', ' in `')}. Change one of the two."
        ) from error


def changed(settings: Settings) -> checking.Table:
    """Those that are not at their defaults, as a settings file has them."""
    ours, defaults = msgspec.to_builtins(settings), msgspec.to_builtins(Settings())
    sections = {name: {k: v for k, v in ours[name].items() if v != defaults[name][k]} for name in ours}
    return {name: section for name, section in sections.items() if section}
