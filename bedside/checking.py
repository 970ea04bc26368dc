"""Users' TOML against our structs, with refusals that name the place and the allowed values."""

import enum
import math
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from msgspec import inspect

from bus.errors import BadInput, unknown

Table = dict[str, Any]

_MAX_BYTES = 2**20
_MAX_SHOWN = 60  # characters of a wrong value


def read_toml(path: Path, what: str, example: str) -> Table:
    try:
        with path.open("rb") as file:
            raw = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}. Give a {what} file, in TOML.") from error
    if len(raw) > _MAX_BYTES:
        raise BadInput(f"{path}: too large for a {what} file. Give one of under 1 MiB.")
    return parse_toml(_decoded(raw), str(path), example)


def parse_toml(text: str, place: str, example: str) -> Table:
    try:
        # A line pasted from a web page can have no-break spaces.
        table = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ") + "\n")
    except (ValueError, RecursionError) as error:
        raise BadInput(f"{place}: not TOML: {error}. Write lines such as {example}.") from error
    if not table:
        raise BadInput(f"{place}: it is empty. Write lines such as {example}.")
    return table


def _decoded(raw: bytes) -> str:
    if raw[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return raw.decode("utf-16", "replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")  # what Windows saves when it is not asked for UTF-8


def check_version(table: Table, place: str, version: int) -> None:
    if (given := table.get("version", version)) not in (version, str(version)):
        raise BadInput(
            f"{place}: version is {given!r}, and this Bedside reads version {version}. Upgrade it."
        )


@cache
def fields(struct: type) -> dict[str, inspect.Type]:
    info = inspect.type_info(struct)
    assert isinstance(info, inspect.StructType)
    return {field.name: bare(field.type) for field in info.fields}


def bare(kind: inspect.Type) -> inspect.Type:
    """Without its description, and without the None that stands for "unset"."""
    if isinstance(kind, inspect.Metadata):
        return bare(kind.type)
    return bare(kind.types[0]) if isinstance(kind, inspect.UnionType) else kind


def checked_table(table: Any, allowed: Mapping[str, inspect.Type], place: str, prefix: str = "") -> Table:
    if not isinstance(table, dict):
        raise BadInput(
            f"{place}: {prefix.rstrip('.') or 'it'} must be a table, with keys from: {', '.join(allowed)}."
        )
    for key in table:
        if key not in allowed:
            raise BadInput(f"{place}: {unknown('key', prefix + key, [prefix + name for name in allowed])}")
    return {key: checked(value, allowed[key], place, prefix + key) for key, value in table.items()}


def checked(value: Any, kind: inspect.Type, place: str, key: str) -> Any:
    """`value` as `kind` wants it. Text that spells a number or a truth value is taken as one."""
    match kind := bare(kind):
        case inspect.FloatType() | inspect.IntType():
            return _number(value, kind, place, key)
        case inspect.BoolType():
            return choice(value, ["true", "false"], place, key) == "true"
        case inspect.LiteralType(values=values):
            return choice(value, [str(allowed) for allowed in values], place, key)
        case inspect.EnumType(cls=cls):
            members: list[enum.Enum] = list(cls)
            return choice(value, [member.value for member in members], place, key)
        case inspect.StructType(cls=cls):
            return checked_table(value, fields(cls), place, f"{key}.")
        case inspect.VarTupleType(item_type=item):
            if value == []:
                raise BadInput(f"{place}: {key} is an empty list. Name at least one, or leave it out.")
            items = [
                checked(one, item, place, key) for one in (value if isinstance(value, list) else [value])
            ]
            return list(dict.fromkeys(items))
        case _ if isinstance(value, str):
            return value
        case _:
            raise BadInput(f"{place}: {key} must be text in quotes, not {_shown(value)}.")


def choice(value: Any, allowed: list[str], place: str, what: str) -> str:
    """The one of `allowed` that `value` spells, in any letter case."""
    for name in allowed:
        if str(value).strip().lower() == name.lower():
            return name
    raise BadInput(f"{place}: {unknown(what, str(value)[:_MAX_SHOWN], allowed)}")


def _number(value: Any, kind: inspect.FloatType | inspect.IntType, place: str, key: str) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    whole = isinstance(kind, inspect.IntType)
    least = next(bound for bound in (kind.ge, kind.gt, 0) if bound is not None)
    most = 2**53 if kind.le is None else kind.le
    if not least <= number <= most or number == kind.gt or (whole and number % 1):
        span = f"from {least:.10g}" if kind.gt is None else f"above {least:.10g}"
        span += " up" if kind.le is None else f" to {most:.10g}"
        raise BadInput(f"{place}: {key} must be a {'whole ' * whole}number {span}, not {_shown(value)}.")
    return int(number) if whole else number


def _shown(value: Any) -> str:
    return repr(value)[:_MAX_SHOWN]
