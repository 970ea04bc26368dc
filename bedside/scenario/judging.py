"""Playing a scenario, and its verdict."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from bedside import eventlog, monitor, registry
from bedside.plan import Opened, Plan
from bedside.scenario import latency, rules
from bedside.scenario.history import TECHNICAL, History
from bedside.scenario.model import MAX_S, Expect, Forbid, Scenario
from bus.messages import Timing
from bus.topics import LOGGED


@dataclass(frozen=True)
class Check:
    kind: str
    """`expect`, `forbid`, `limit` or `rule`."""
    name: str
    passed: bool
    detail: str = ""


class Result:
    """What a scenario came to. `passed`, `failures`, `events` and `time_to_alarm` are public."""

    def __init__(self, scenario: Scenario, history: History, opened: Opened, *, live: bool = False) -> None:
        self.scenario, self.history, self.opened, self.live = scenario, history, opened, live
        plan = scenario.plan
        # A program cannot be played in virtual time, and our own service would say nothing of it.
        self._splits = not any(registry.is_program(name, plan.settings) for name in registry.DETECTORS)
        again = self._splits and (live or plan.faults)
        self.twin = virtual(replace(plan, faults=()), opened) if again else history

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def failures(self) -> list[str]:
        """A line for each expectation, time limit or rule that was missed."""
        return [f"{check.name}: {check.detail}" for check in self.checks if not check.passed]

    @property
    def events(self) -> list[dict[str, Any]]:
        """The event log."""
        entries = self.history.entries
        return [eventlog.event(m, at if self.live else None) for at, m in entries if isinstance(m, LOGGED)]

    def time_to_alarm(self, condition: str, bed: str | None = None) -> float | None:
        """Seconds from the true onset, for the first such alarm that the referee timed."""
        timings = (t for t in self.history.timings() if t.condition == condition and bed in (None, t.bed))
        return next((timing.elapsed_s for timing in timings), None)

    @cached_property
    def timings(self) -> list[tuple[Timing, latency.Parts | None]]:
        return [(t, latency.split(t, self.twin) if self._splits else None) for t in self.history.timings()]

    @cached_property
    def checks(self) -> list[Check]:
        scenario = self.scenario
        played = rules.Played(scenario.plan, self.history, self.twin)
        applied = {**rules.ALWAYS, **(rules.STRICT if scenario.strict else {})}
        broken = {name: "; ".join(rule(played)) for name, rule in applied.items()}
        expected: list[Expect | Forbid] = [*scenario.expects, *scenario.forbids]
        return [
            *(check for rule in expected for check in self._expected(rule)),
            *map(self._in_time, self.history.timings()),
            *(Check("rule", name, not how, how) for name, how in broken.items()),
        ]

    def _expected(self, rule: Expect | Forbid) -> Iterator[Check]:
        ends = {b.name: b.duration_s or MAX_S for b in self.history.run.beds if rule.bed in (None, b.name)}
        tried = rule.after < max(ends.values())
        stop, wanted = rule.after + rule.within, isinstance(rule, Expect)
        when = f" from {rule.after:g} to {stop:g} s" if rule.within < MAX_S else ""
        for bed, end in ends.items():
            raised = [start for start, _ in self.history.active(bed, rule.alarm)]
            hits = [at for at in raised if rule.after <= at <= stop]
            times = ", ".join(f"{at:.2f}" for at in (hits or raised)[:3])
            name = f"{bed}: {'' if wanted else 'no '}{' or '.join(rule.alarm)}{when}"
            detail = f"raised at {times} s" if raised else "never raised"
            detail = detail if tried else f"not tried: the recording ends at {end:.1f} s"
            yield Check("expect" if wanted else "forbid", name, tried and bool(hits) == wanted, detail)

    def _in_time(self, timing: Timing) -> Check:
        name = f"{timing.bed}: {timing.condition} within {timing.limit_s:g} s of {timing.onset:.2f} s"
        took = "never raised" if timing.elapsed_s is None else f"took {timing.elapsed_s:.2f} s"
        plan, deadline = self.scenario.plan, timing.onset + timing.limit_s
        technical = self.history.active(timing.bed, TECHNICAL)
        warned = any(start <= deadline and stop >= timing.onset for start, stop in technical)
        if timing.verdict == "miss" and warned and (plan.faults or plan.signal_faults):
            return Check("limit", name, True, f"{took}, but a technical alarm sounded in time")
        return Check("limit", name, timing.verdict == "pass", took)


def virtual(plan: Plan, opened: Opened) -> History:
    history, playbacks = History(), plan.open(opened)
    for message in monitor.messages(plan.run(playbacks), playbacks):
        history.add(message)
    return history


def play(scenario: Scenario, *, live: bool = False) -> Result:
    """With no screen, and nothing printed."""
    opened: Opened = {}
    if not live:
        return Result(scenario, virtual(scenario.plan, opened), opened)
    from bedside.live import session

    scenario.plan.open(opened)  # so that bad input is refused here, and not in the replayer's process
    session.play_whole(scenario.plan, (history := History()).add, opened)
    return Result(scenario, history, opened, live=True)
