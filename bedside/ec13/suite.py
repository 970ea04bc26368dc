"""Running the rows, and the verdict on each case."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mean
from typing import Literal

from bedside.ec13 import playing
from bedside.ec13.cases import Bench, Case, Trial
from bedside.ec13.checks import Finding, Seen
from bedside.ec13.table import ROWS
from bus.settings import Settings

Verdict = Literal["pass", "MISS", "reported", "not run"]


@dataclass(frozen=True)
class Outcome:
    trial: Trial
    seen: Seen
    finding: Finding


@dataclass(frozen=True)
class Result:
    row: str
    case: Case
    outcomes: Sequence[Outcome]

    @property
    def verdict(self) -> Verdict:
        if not self.outcomes:
            return "not run"
        if not self.tolerated_mv if self.case.kind == "tolerated" else self.failures:
            return "MISS"
        return "pass" if self.case.kind == "judged" else "reported"

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.finding.ok]

    @property
    def values(self) -> list[float]:
        return [outcome.finding.value for outcome in self.outcomes if outcome.finding.value is not None]

    @property
    def tolerated_mv(self) -> float:
        """The largest interference that passed at every phase, as did all the smaller ones."""
        too_much = min((outcome.trial.size_mv for outcome in self.failures), default=math.inf)
        return max((o.trial.size_mv for o in self.outcomes if o.trial.size_mv < too_much), default=0.0)

    @property
    def worst(self) -> Outcome:
        """The trial that decides the result."""
        if self.case.kind == "tolerated":
            size_mv = self.tolerated_mv or min(outcome.trial.size_mv for outcome in self.outcomes)
            return max((o for o in self.outcomes if o.trial.size_mv == size_mv), key=_badness)
        return max(self.outcomes, key=_badness)

    @property
    def summary(self) -> str:
        if not self.outcomes:
            return self.case.not_run
        if self.case.kind == "tolerated":
            if not self.tolerated_mv:
                return f"none tolerated: {self.worst.finding.text}"
            return f"{self.tolerated_mv:g} mV" + ("" if self.failures else ", the largest tried")
        worst = self.worst
        if self.failures:
            return f"{worst.finding.text} ({worst.trial.label})"
        if worst.trial.check.unit == "s":
            return f"mean {mean(self.values):.2f} s, worst {worst.finding.text}"
        return worst.finding.text


def _badness(outcome: Outcome) -> tuple[bool, float]:
    return not outcome.finding.ok, math.inf if outcome.finding.value is None else outcome.finding.value


@dataclass(frozen=True)
class Suite:
    results: Sequence[Result]
    settings: Settings
    live: bool

    def count(self, verdict: Verdict) -> int:
        return sum(result.verdict == verdict for result in self.results)

    @property
    def passed(self) -> bool:
        return not self.count("MISS")


def run(rows: Sequence[str], bench: Bench, settings: Settings, *, live: bool = False) -> Suite:
    cases = [(row, case) for row in rows for case in ROWS[row](bench)]
    seen = playing.play((trial for _, case in cases for trial in case.trials), settings, live=live)

    def outcome(trial: Trial) -> Outcome:
        said = seen[trial.stimulus]
        finding = trial.check.judge(said)
        if said.troubles and not finding.ok:
            finding = replace(finding, text=f"{finding.text}, with {' and '.join(said.troubles)}")
        return Outcome(trial, said, finding)

    results = [Result(row, case, [outcome(trial) for trial in case.trials]) for row, case in cases]
    return Suite(results, playing.with_test_limits(settings), live)
