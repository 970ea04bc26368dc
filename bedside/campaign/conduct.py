"""Playing a campaign's scenarios, on every core, and shrinking those that fail."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bedside import console, outputs, pool
from bedside.campaign import journal
from bedside.campaign.design import Design
from bedside.campaign.journal import Outcome
from bedside.campaign.shrinking import shrink
from bedside.checking import Table
from bedside.scenario import judging, reading
from bedside.scenario.judging import Check, Result
from bus.errors import BadInput

MAX_SHRUNK = 5  # each takes some dozens of runs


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
    with journal.kept_in(folder, design) as kept:
        cases = [(seed, value) for value in design.values for seed in seeds]
        left = [case for case in cases if case not in kept.outcomes]
        if len(left) < len(cases):
            console.warn(f"resuming: {len(cases) - len(left)} of {len(cases)} runs are done already.")
        for outcome in pool.results("Playing", partial(_play, design), left, jobs):
            kept.add(outcome)
        outcomes = [kept.outcomes[case] for case in cases]
        shrunk = _shrink_some(design, outcomes, folder, jobs)
        return Campaign(design, outcomes, shrunk, _again_live(design, outcomes, live_sample))


def _shrink_some(
    design: Design, outcomes: Sequence[Outcome], folder: Path, jobs: int | None
) -> dict[tuple[int, Any], Path]:
    failed = [outcome for outcome in outcomes if outcome.broken]
    # One of each kind of failure before a second of any.
    firsts = list({_kind(outcome.broken[0]): outcome for outcome in reversed(failed)}.values())
    chosen = [*firsts, *(outcome for outcome in failed[:MAX_SHRUNK] if outcome not in firsts)][:MAX_SHRUNK]
    tables = pool.each("Shrinking", partial(_shrink, design), chosen, jobs) if chosen else []
    return {
        (o.seed, o.value): _save(folder, design, o, table) for o, table in zip(chosen, tables, strict=True)
    }


def _again_live(design: Design, outcomes: Sequence[Outcome], count: int) -> list[tuple[Outcome, Outcome]]:
    sample = [outcome for outcome in outcomes if outcome.times][:count]
    live = []
    with console.progress("Playing live", len(sample)) as done:
        for outcome in sample:
            live.append((outcome, _play(design, (outcome.seed, outcome.value), live=True)))
            done(len(live))
    return live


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
    failure = outcome.broken[0]

    def fails(table: Table) -> bool:
        try:
            result = judging.play(design.scenario(table))
        except BadInput:
            return False
        same = any(not check.passed and _kind(check) == _kind(failure) for check in result.checks)
        return same and (failure.kind != "expect" or _expects_with_cause(result))

    return shrink(design.table(outcome.seed, outcome.value), fails)


def _expects_with_cause(result: Result) -> bool:
    """Any monitor misses an alarm that has no cause. One that comes late, or without the faults, has one."""
    beds = [bed.name for bed in result.history.run.beds]
    return all(
        result.history.active(bed, expect.alarm) or result.twin.active(bed, expect.alarm)
        for expect in result.scenario.expects
        for bed in beds
        if expect.bed in (None, bed)
    )


def _save(folder: Path, design: Design, outcome: Outcome, table: Table) -> Path:
    swept = f"-{design.values.index(outcome.value) + 1}" if design.swept else ""
    path = folder / f"seed-{outcome.seed}{swept}.toml"
    for bed in (*table.get("bed", []), table.get("patient", {})):
        if "file" in bed and design.path:  # it is saved in another folder
            bed["file"] = str(design.path.parent.absolute() / os.path.expandvars(bed["file"]))
    content = reading.dumps(table, f"a campaign's failure, shrunk. It fails: {_kind(outcome.broken[0])}")
    outputs.write(path, "--out", filter(None, [design.path]), reading.TOML_STARTS, content)
    return path
