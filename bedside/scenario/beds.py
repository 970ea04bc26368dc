"""The patients of a scenario: its `[patient]` or `[[bed]]` tables, and the steps that change them."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from bedside import checking
from bedside.checking import Table
from bedside.plan import Clip
from bedside.scenario.model import Time
from bus.errors import BadInput
from bus.signals import MAX_RATE_HZ, Role
from simulator.patient.script import Script, State, Step

SIGNALS = (Role.ECG, Role.PLETH, Role.ABP, Role.RESP, Role.SPO2)  # unless a bed names its own


class _FileBed(Struct):
    name: str
    file: str
    start: Time
    loop: bool
    signal: tuple[str, ...]
    fs: Annotated[float, Meta(gt=0, le=MAX_RATE_HZ)]


_STATE = checking.fields(State)
_SCRIPT = {k: v for k, v in checking.fields(Script).items() if k not in ("first", "steps", "repeat_s")}
STEP = {"at": checking.fields(_FileBed)["start"], "bed": _SCRIPT["name"], **_STATE}


def clip(table: Table, place: str, folder: Path) -> Clip:
    given = checking.checked_table(table, checking.fields(_FileBed), place)
    file = folder / os.path.expandvars(given["file"])
    return Clip(
        file=str(file),
        name=given.get("name", file.stem),
        start_s=given.get("start", 0.0),
        loop=given.get("loop", False),
        signals=tuple(given.get("signal", ())),
        rate=given.get("fs"),
    )


def patient(table: Table, place: str, name: str, seed: int) -> Script:
    given = checking.checked_table(table, {**_SCRIPT, **_STATE, "file": _SCRIPT["name"]}, place)
    first = {key: value for key, value in given.items() if key in _STATE}
    rest = {key: value for key, value in given.items() if key in _SCRIPT}
    return msgspec.convert({"name": name, "seed": seed, "signals": SIGNALS, **rest, "first": first}, Script)


def with_steps(script: Script, steps: Sequence[tuple[str, Table]], repeat_s: float | None) -> Script:
    """`steps` are checked already, and each comes with its place."""
    state, made = msgspec.to_builtins(script.first), list[Step]()
    for place, step in sorted(steps, key=lambda entry: entry[1]["at"]):
        if step.get("bed", script.name) != script.name:
            continue
        if step.keys() <= {"at", "bed"}:
            raise BadInput(f'{place}: it changes nothing. Add a line such as rhythm = "asystole".')
        state = changed(state, step)
        if made and made[-1].at == step["at"]:
            made.pop()
        made.append(Step(step["at"], msgspec.convert(state, State)))
    return msgspec.structs.replace(script, steps=tuple(made), repeat_s=repeat_s)


def changed(state: Table, step: Table) -> Table:
    """What a step leaves out stays as it was, except that a new rhythm has its own rate."""
    new: Table = (
        {**state, "rate": None} if step.get("rhythm", state["rhythm"]) != state["rhythm"] else dict(state)
    )
    for key, value in step.items():
        if key in _STATE:
            new[key] = {**new[key], **value} if isinstance(value, dict) else value
    return new
