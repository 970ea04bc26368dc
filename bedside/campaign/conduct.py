"""Playing a campaign's scenarios, on every core, and shrinking those that fail."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bedside import console, outputs
from bedside.campaign.design import Design
from bedside.campaign.shrinking import shrink
from bedside.checking import Table
from bedside.evaluation.records import each
from bedside.scenario import judging, reading
from bedside.scenario.judging import Check, Result
from bus.errors import BadInput

MAX_SHRUNK = 5  # each takes some dozens of runs


@dataclass(frozen=True)
class Outcome:
    seed: int
    value: Any
    faults: tuple[str, ...]
    times: tuple[tuple[str, float | None], ...]
    """Each timed condition, with its time to alarm or None if it never came."""
    broken: tuple[Check, ...]


@dataclass(frozen=True)
class Campaign:
    design: Design
    outcomes: Sequence[Outcome]
    shrunk: dict[tuple[int, Any], Path]
    live: Sequence[tuple[Outcome, Outcome]]
    """Virtual and live, for the same scenario."""


def conduct(
    design: Design, seeds: range, folder: Path, *, jobs: int | None = None, live_sample: int = 0
) -> Campaign:
    if folder.exists() and not folder.is_dir():
        raise BadInput(f"--out {folder}: that is a file. Name a folder.")
    cases = [(seed, value) for value in design.values for seed in seeds]
    outcomes = each("Playing", partial(_play, design), cases, jobs)
    failed = [outcome for outcome in outcomes if outcome.broken]
    # One of each kind of failure before a second of any.
    firsts = list({_kind(outcome.broken[0]): outcome for outcome in reversed(failed)}.values())
    chosen = [*firsts, *(outcome for outcome in failed[:MAX_SHRUNK] if outcome not in firsts)][:MAX_SHRUNK]
    tables = each("Shrinking", partial(_shrink, design), chosen, jobs) if chosen else []
    shrunk = {
        (o.seed, o.value): _save(folder, design, o, table) for o, table in zip(chosen, tables, strict=True)
    }
    sample = [outcome for outcome in outcomes if outcome.times][:live_sample]
    live = []
    with console.progress("Playing live", len(sample)) as done:
        for outcome in sample:
            live.append((outcome, _play(design, (outcome.seed, outcome.value), live=True)))
            done(len(live))
    return Campaign(design, outcomes, shrunk, live)


def _play(design: Design, case: tuple[int, Any], *, live: bool = False) -> Outcome:
    table = design.table(*case)
    result: Result = judging.play(design.scenario(table), live=live)
    return Outcome(
        *case,
        faults=tuple(dict.fromkeys(fault["kind"] for fault in table.get("fault", []))),
        times=tuple((timing.condition, timing.elapsed_s) for timing in result.history.timings()),
        broken=tuple(check for check in result.checks if not check.passed),
    )


def _kind(check: Check) -> str:
    """What stays the same of a failure as its scenario shrinks."""
    return check.name.partition(" within ")[0] if check.kind == "limit" else check.name


def _shrink(design: Design, outcome: Outcome) -> Table:
    def fails(table: Table) -> bool:
        try:
            checks = judging.play(design.scenario(table)).checks
        except BadInput:
            return False
        return any(not check.passed and _kind(check) == _kind(outcome.broken[0]) for check in checks)

    return shrink(design.table(outcome.seed, outcome.value), fails)


def _save(folder: Path, design: Design, outcome: Outcome, table: Table) -> Path:
    swept = f"-{design.values.index(outcome.value) + 1}" if design.swept else ""
    path = folder / f"seed-{outcome.seed}{swept}.toml"
    for bed in (*table.get("bed", []), table.get("patient", {})):
        if "file" in bed and design.path:  # it is saved in another folder
            bed["file"] = str(design.path.parent.absolute() / os.path.expandvars(bed["file"]))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"--out {folder}: {error.strerror}. Name a folder that can be written.") from error
    content = reading.dumps(table, f"a campaign's failure, shrunk. It fails: {_kind(outcome.broken[0])}")
    outputs.write(path, "--out", filter(None, [design.path]), reading.TOML_STARTS, content)
    return path
