"""From a scenario file, or a table like one, to a `Scenario`. See docs/scenarios.md."""

import math
import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

import msgspec
import tomli_w
from msgspec import Meta, Struct, inspect

from bedside import checking, registry, settings
from bedside.checking import Table
from bedside.plan import MAX_BEDS, Clip, Plan
from bedside.scenario import beds
from bedside.scenario.model import VERSION, Caption, Expect, Forbid, Length, Scenario
from bus import faults
from bus.conditions import CONDITIONS
from bus.errors import BadInput, unknown
from bus.settings import StandIns
from bus.text import printable
from simulator.faults import kinds as signal_faults
from simulator.faults.source import SignalFault
from simulator.patient.script import Script

SHIPPED = {path.stem: path for path in sorted((Path(__file__).parent / "shipped").glob("*.toml"))}
TOML_STARTS = b"# Written by Bedside"
TARGETS = [*registry.PROCESSES, "dashboard"]
_EXAMPLE = "`duration = 30`"
_TABLES = ("version", "settings", "patient", "bed", "step", "fault", "expect", "forbid", "caption")

Rule = TypeVar("Rule", Expect, Forbid)


class _Top(Struct):
    name: str
    about: str
    duration: Length
    seed: Annotated[int, Meta(ge=0, le=2**32)]
    repeat: Length
    strict: bool


def load(given: str | Path) -> Scenario:
    """A file, or a shipped scenario by its name."""
    path = Path(given)
    if not path.suffix and len(path.parts) == 1 and not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        if path.name not in SHIPPED:
            raise BadInput(f"{given}: no such file, and an {unknown('scenario', path.name, SHIPPED)}")
        path = SHIPPED[path.name]
    return _harmless(build(checking.read_toml(path, "scenario", _EXAMPLE), str(given), path), str(given))


def parse(text: str) -> Scenario:
    return _harmless(build(checking.parse_toml(text, "scenario", _EXAMPLE), "scenario"), "scenario")


def _harmless(scenario: Scenario, place: str) -> Scenario:
    """So that a scenario from a stranger is safe to play."""
    if scenario.plan.settings.services != StandIns():
        raise BadInput(f"{place}, settings: a scenario cannot name code to run. Give `services` with --set.")
    return scenario


def dumps(table: Table, comment: str) -> bytes:
    """Each entry under a `[[header]]` of its own, as people write them. Stand-ins go in a comment."""
    stand_ins = table.get("settings", {}).get("services", {})
    options = shlex.join(w for k, v in stand_ins.items() for w in ("--set", f"services.{k}={v}"))
    comments = [comment, *([f"Play it with {options}"] if options else [])]
    table = {**table, "settings": {k: v for k, v in table.get("settings", {}).items() if k != "services"}}
    table = {key: value for key, value in table.items() if value != {}}
    lists = {key: value for key, value in table.items() if isinstance(value, list)}
    text = tomli_w.dumps({"version": VERSION, **{key: table[key] for key in table if key not in lists}})
    for key, entries in lists.items():
        text += "".join(
            "\n" + tomli_w.dumps({key: entry}).replace(f"[{key}]", f"[[{key}]]", 1) for entry in entries
        )
    return TOML_STARTS + (": " + "\n# ".join(map(printable, comments)) + f"\n{text}").encode()


def build(table: Table, place: str, path: Path | None = None, *, endless: bool = False) -> Scenario:
    """With `endless` it need not have a duration."""
    checking.check_version(table, place, VERSION)
    allowed = checking.fields(_Top)
    for key in table:
        if key not in allowed and key not in _TABLES:
            raise BadInput(f"{place}: {unknown('key', str(key), [*allowed, *_TABLES])}")
    top = checking.checked_table({key: table[key] for key in table if key in allowed}, allowed, place)
    if "duration" not in top and not endless:
        raise BadInput(f"{place}: it has no duration. Add a line such as {_EXAMPLE} at the top.")
    if not isinstance(table.get("settings", {}), dict):
        raise BadInput(f"{place}: settings must be a table. Write `alarms.hr_low = 60` under `[settings]`.")
    reader = _Reader(table, place, top, path.parent if path else Path())
    plan = Plan(
        patients=reader.patients(),
        clips=tuple(bed for bed in reader.beds.values() if isinstance(bed, Clip)),
        faults=tuple(reader.monitor_faults()),
        signal_faults=tuple(reader.signal_faults()),
        duration_s=top.get("duration"),
        seed=top.get("seed", 0),
        place=place,
        settings=settings.build(settings.flatten(table.get("settings", {}), f"{place}, settings")),
    )
    captions = (
        reader.entry(here, raw, checking.fields(Caption), "at", "text")
        for here, raw in reader.each("caption")
    )
    return Scenario(
        name=printable(top.get("name") or (path.stem if path else "scenario")),
        about=top.get("about", ""),
        plan=plan,
        table=table,
        folder=reader.folder,
        expects=tuple(reader.rules("expect", Expect)),
        forbids=tuple(reader.rules("forbid", Forbid)),
        captions=tuple(Caption(**caption) for caption in captions),
        strict=top.get("strict", False),
        path=path,
    )


class _Reader:
    def __init__(self, table: Table, place: str, top: Table, folder: Path) -> None:
        self.folder = folder
        self._table, self._place, self._top = table, place, top
        self.beds: dict[str, Script | Clip] = {}
        if "patient" in table and "bed" in table:
            raise BadInput(
                f"{place}: it has both [patient] and [[bed]]. Use [[bed]] for each of several beds."
            )
        entries = list(self.each("bed")) or [(f"{place}, patient", table.get("patient", {}))]
        if len(entries) > MAX_BEDS:
            raise BadInput(f"{place}: a run has at most {MAX_BEDS} beds. Split the scenario.")
        for number, (here, raw) in enumerate(entries):
            if isinstance(raw, dict) and "file" in raw:
                bed: Script | Clip = beds.clip(raw, here, folder)
            else:
                bed = beds.patient(raw, here, f"bed{number + 1}", top.get("seed", 0) + number)
            if (
                bed.name in self.beds
                or not 0 < len(bed.name.encode()) < 256
                or printable(bed.name) != bed.name
            ):
                raise BadInput(
                    f'{here}: the name "{bed.name}" is taken or unfit. Give it a short one of its own.'
                )
            self.beds[bed.name] = bed

    def each(self, key: str) -> Iterator[tuple[str, Any]]:
        entries = self._table.get(key, [])
        if not isinstance(entries, list):
            raise BadInput(f"{self._place}: write [[{key}]], in double brackets, above each {key}.")
        return ((f"{self._place}, {key} {number}", raw) for number, raw in enumerate(entries, start=1))

    def entry(self, place: str, raw: Any, allowed: Mapping[str, inspect.Type], *required: str) -> Table:
        entry = checking.checked_table(raw, allowed, place)
        for key in required:
            if key not in entry:
                raise BadInput(f"{place}: it has no `{key}`. Add one; it needs {', '.join(required)}.")
        end = self._top.get("duration", math.inf)
        for key in ("at", "after"):
            if entry.get(key, 0) >= end:
                raise BadInput(f"{place}: {key} = {entry[key]:g} is past the end. Give one under {end:g}.")
        if "bed" in entry and entry["bed"] not in self.beds:
            raise BadInput(f"{place}: {unknown('bed', entry['bed'], self.beds)}")
        return entry

    def patients(self) -> tuple[Script, ...]:
        scripts = {name: bed for name, bed in self.beds.items() if isinstance(bed, Script)}
        steps = [(here, self.entry(here, raw, beds.STEP, "at")) for here, raw in self.each("step")]
        for here, step in steps:
            if not scripts or step.get("bed", next(iter(scripts))) not in scripts:
                raise BadInput(f"{here}: a recording cannot take a step. Lay a [[fault]] over it instead.")
        repeat_s = self._top.get("repeat")
        made = tuple(beds.with_steps(script, steps, repeat_s) for script in scripts.values())
        if repeat_s and any(s.steps and s.steps[-1].at - s.steps[0].at > repeat_s - 1 for s in made):
            raise BadInput(f"{self._place}: the steps take too long to repeat. Give a longer `repeat`.")
        return made

    def _faults(self, kinds: Mapping[str, object]) -> Iterator[tuple[str, Table]]:
        for here, raw in self.each("fault"):
            if not isinstance(raw, dict) or "kind" not in raw:
                raise BadInput(f'{here}: it has no `kind`. Add one such as kind = "kill".')
            kind = checking.choice(raw["kind"], [*faults.KINDS, *signal_faults.KINDS], here, "kind")
            if kind in kinds:
                yield here, {**raw, "kind": kind}

    def monitor_faults(self) -> Iterator[faults.Fault]:
        for here, raw in self._faults(faults.KINDS):
            kind = faults.KINDS[raw["kind"]]
            allowed = {
                k: v for k, v in checking.fields(faults.Fault).items() if getattr(kind, k, True) is not None
            }
            entry = self.entry(here, raw, allowed, "at", "target")
            yield faults.Fault(
                **{**entry, "target": checking.choice(entry["target"], TARGETS, here, "target")}
            )

    def signal_faults(self) -> Iterator[tuple[str | None, SignalFault]]:
        for here, raw in self._faults(signal_faults.KINDS):
            entry = self.entry(here, raw, {**checking.fields(SignalFault), "bed": beds.STEP["bed"]}, "at")
            yield entry.pop("bed", None), SignalFault(**entry)

    def rules(self, key: str, kind: type[Rule]) -> Iterator[Rule]:
        for here, raw in self.each(key):
            entry = self.entry(here, raw, checking.fields(kind), "alarm")
            names: Sequence[str] = [
                checking.choice(name, list(CONDITIONS), here, "alarm") for name in entry["alarm"]
            ]
            yield msgspec.convert({**entry, "alarm": names}, kind)
