"""`bedside list`: the tables that a scenario's words come from."""

from collections.abc import Callable, Iterator, Sequence

import msgspec
from msgspec import inspect

from bedside import checking, console, settings
from bedside.scenario import reading
from bus import faults
from bus.conditions import CONDITIONS
from bus.settings import Settings
from simulator.faults import kinds as signal_faults
from simulator.patient.rhythms import RHYTHMS
from simulator.patient.script import State

Rows = Iterator[Sequence[object]]


def _scenarios() -> Rows:
    yield "name", "about"
    yield from ((name, reading.load(path).about) for name, path in reading.SHIPPED.items())


def _rhythms() -> Rows:
    yield "rhythm", "rate", "raises", "about"
    yield from ((r.name, r.rate or "", ", ".join(r.raises), r.description) for r in RHYTHMS.values())


def _patient(struct: type = State, prefix: str = "") -> Rows:
    if not prefix:
        yield "key", "default", "allowed", "about"
    info = inspect.type_info(struct)
    assert isinstance(info, inspect.StructType)
    for field in info.fields:
        if isinstance(kind := checking.bare(field.type), inspect.StructType):
            yield from _patient(kind.cls, f"{field.name}.")
            continue
        described = field.type.types[0] if isinstance(field.type, inspect.UnionType) else field.type
        about = (getattr(described, "extra_json_schema", None) or {}).get("description", "")
        allowed = "see rhythms" if field.name == "rhythm" else _allowed(kind)
        yield prefix + field.name, "" if field.default is None else field.default, allowed, about


def _faults() -> Rows:
    yield "kind", "where", "defaults", "about"
    for row in signal_faults.KINDS.values():
        yield row.name, "signal", _defaults(row, ("size", "hz")), row.description
    for kind in faults.KINDS.values():
        yield (
            kind.name,
            kind.where,
            _defaults(kind, ("duration", "probability", "seconds", "rate")),
            kind.about,
        )


def _alarms() -> Rows:
    yield "alarm", "kind", "priority", "limit", "on the screen"
    for row in CONDITIONS.values():
        yield row.name, row.kind, row.priority, f"{row.limit_s:g} s" if row.limit_s else "", row.title


def _settings() -> Rows:
    yield "setting", "default", "allowed"
    defaults = msgspec.to_builtins(Settings())
    for name, kind in settings.FIELDS.items():
        section, key = name.split(".")
        yield (
            name,
            "follows the others" if (value := defaults[section][key]) is None else value,
            _allowed(kind),
        )


def _defaults(row: object, names: Sequence[str]) -> str:
    return ", ".join(f"{name} {getattr(row, name):.3g}" for name in names if getattr(row, name))


def _allowed(kind: inspect.Type) -> str:
    if isinstance(kind, inspect.FloatType | inspect.IntType):
        return f"{kind.ge:g} to {kind.le:g}"
    if isinstance(kind, inspect.LiteralType):
        return ", ".join(map(str, kind.values))
    return "true, false" if isinstance(kind, inspect.BoolType) else "text"


_TABLES: dict[str, Callable[[], Rows]] = {
    "scenarios": _scenarios,
    "rhythms": _rhythms,
    "patient": _patient,
    "faults": _faults,
    "alarms": _alarms,
    "settings": _settings,
}


def show(what: str | None) -> None:
    for name in [checking.choice(what, list(_TABLES), "list", "table")] if what else _TABLES:
        header, *rows = _TABLES[name]()
        console.table(name.capitalize(), list(map(str, header)), rows)
