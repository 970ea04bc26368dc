"""Which scenario a seed stands for: one drawn at random, or a given one with its timing shifted."""

import copy
import math
import random
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bedside import registry
from bedside.checking import Table
from bedside.scenario import reading, rules
from bedside.scenario.model import Scenario
from bus import faults
from bus.errors import BadInput
from simulator.faults import kinds as signal_faults

_MAX_VALUES = 1000
_RHYTHMS = (
    *("asystole", "vfib", "vtach") * 2,
    "ventricular_standstill",
    "torsades",
    "sinus_brady",
    "svt",
    "sinus",
)


@dataclass(frozen=True)
class Design:
    settings: Table
    base: Table | None = None
    path: Path | None = None
    swept: str | None = None
    values: tuple[Any, ...] = (None,)

    @classmethod
    def of(cls, base: Scenario | None, sweep: str | None, settings: Table) -> "Design":
        swept, values = _parse(sweep) if sweep else (None, (None,))
        if swept and not base and not swept.startswith(("settings.", "patient.")):
            raise BadInput(f"--sweep {sweep}: random runs differ in their steps and faults. Name a scenario.")
        design = cls(settings, base.table if base else None, base.path if base else None, swept, values)
        for value in values:
            design.scenario(design.table(0, value)).plan.open()  # refuse a bad one now
        return design

    def table(self, seed: int, value: Any = None) -> Table:
        chance = random.Random(seed)
        table = copy.deepcopy({**(self.base or _drawn(chance)), "seed": seed, "strict": True})
        if self.settings:
            table["settings"] = copy.deepcopy(self.settings)
        if self.swept:
            _assign(table, self.swept, value)
        if self.base:
            self.scenario(table)  # a swept key may have spoilt it
            _shift(table, chance.random())  # by up to a second, which covers every phase of the beat
        return table

    def scenario(self, table: Table) -> Scenario:
        return reading.build(
            table, str(self.path or "campaign") + (" with --sweep" if self.swept else ""), self.path
        )


def _drawn(chance: random.Random) -> Table:
    """A patient who takes a turn, mostly a lethal one, with up to three faults about that time."""
    onset = round(chance.uniform(9, 12), 2)
    table: Table = {
        "patient": {
            "rate": chance.randint(58, 105),
            "variety": round(chance.random() * 0.7, 2),
            "fs": chance.choice([250, 360, 500]),
            "leads": chance.choice([["II"], ["II", "V"]]),
            "signals": chance.choice([["ecg"], ["ecg"], ["ecg", "pleth"]]),
        },
        "step": [{"at": onset, "rhythm": chance.choice(_RHYTHMS)}],
    }
    table["fault"] = [
        _fault(chance, onset, table["patient"]["signals"]) for _ in range(chance.choice([1, 1, 2, 3]))
    ]
    last = max(onset, *(fault["at"] + fault.get("duration", 0) for fault in table["fault"]))
    return {"duration": math.ceil(last + rules.FOLLOW_S), **table}


def _fault(chance: random.Random, onset: float, signals: list[str]) -> Table:
    fault: Table = {"at": round(onset + chance.uniform(-3, 5), 2)}
    duration = round(chance.uniform(1, 8), 1)
    where = chance.choice(["signal", "bus", "bus", "process", "process"])
    if where == "signal":
        kinds = [name for name, row in signal_faults.KINDS.items() if set(row.roles) & set(signals)]
        return {**fault, "kind": chance.choice(kinds), "duration": duration}
    kind = chance.choice([row for row in faults.KINDS.values() if row.where == where])
    # Those that an alarm passes through are hit more often.
    target = chance.choice([*registry.PROCESSES, "broker", "replayer", "rpeak", "rpeak", "alarms", "alarms"])
    drawn = {
        "duration": duration,
        "probability": chance.choice([0.05, 0.2, 0.5]),
        "seconds": chance.choice([0.2, 0.8, 2.5]),
        "rate": 200,
    }
    return {
        **fault,
        "kind": kind.name,
        "target": target,
        **{k: v for k, v in drawn.items() if getattr(kind, k)},
    }


def _shift(table: Table, by_s: float) -> None:
    for name, key in (("step", "at"), ("fault", "at"), ("expect", "after"), ("forbid", "after")):
        for entry in table.get(name, []):
            if isinstance(entry.get(key), int | float):
                entry[key] = round(entry[key] + by_s, 3)
    if isinstance(table["duration"], int | float):
        table["duration"] += 1


def _parse(sweep: str) -> tuple[str, tuple[Any, ...]]:
    key, _, text = sweep.partition("=")
    cure = "Write KEY=A,B,C or KEY=FIRST:LAST:STEP, as in fault.1.probability=0,0.1,0.5."
    if not key or not text:
        raise BadInput(f"--sweep {sweep}: it has no values. {cure}")
    if ":" not in text:
        return key, tuple(dict.fromkeys(_value(part.strip()) for part in text.split(",")))
    try:
        first, last, step = map(float, text.split(":"))
        count = math.floor((last - first) / step + 1e-9) + 1
    except (ValueError, ArithmeticError):
        count = 0
    if not 0 < count <= _MAX_VALUES:
        raise BadInput(f"--sweep {sweep}: not a range of 1 to {_MAX_VALUES} values. {cure}")
    return key, tuple(round(first + n * step, 9) for n in range(count))


def _value(text: str) -> Any:
    with suppress(ValueError):
        return float(text)
    return text


def _assign(table: Table, key: str, value: Any) -> None:
    *path, last = key.split(".")
    inner: Any = table
    for part in path:
        if isinstance(inner, list) and part.isdecimal() and 0 < int(part) <= len(inner):
            inner = inner[int(part) - 1]
        elif isinstance(inner, dict) and not part.isdecimal():
            inner = inner.setdefault(part, {})
        else:
            inner = None
    if not isinstance(inner, dict):
        raise BadInput(
            f"--sweep {key}: the scenario has no such place. Count from 1, as in fault.1.probability."
        )
    inner[last] = value
