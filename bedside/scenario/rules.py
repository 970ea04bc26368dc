"""What must hold of any run, whatever is done to it. Each rule gives the ways in which it was broken."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bedside import referee
from bedside.plan import Plan
from bedside.scenario.history import TECHNICAL, History, longest_gap
from bus.conditions import CONDITIONS, EC13_LIMIT_S, Kind
from bus.messages import Alarm, Beat, Status
from bus.signals import Role
from bus.watchdog import PATIENCE_S

LETHAL = ("asystole", "vfib", "vtach")
ANNOUNCE_S = 3.0  # from a death or a freeze to its technical alarm
RECOVER_S = 10.0  # from the end of the last fault to a whole monitor
FOLLOW_S = 15.0  # and to the right alarm: the longest restart, and then the time to alarm


@dataclass(frozen=True)
class Played:
    plan: Plan
    history: History
    twin: History
    """The same patients and signal faults in virtual time, with nothing done to the bus or the processes."""

    @property
    def healed_s(self) -> float:
        ends = [fault.at + fault.duration for _, fault in self.plan.signal_faults]
        return max([*ends, *(fault.end for fault in self.plan.faults)], default=0.0)

    def lethal_spans(self) -> Iterator[tuple[str, float, float, tuple[str, ...]]]:
        """The bed, from when to when, and the alarms that name it rightly."""
        for bed in self.history.run.beds:
            truths = self.twin.truths(bed.name) if bed.signal(Role.ECG) else []
            ends = [truth.t_emit for truth in truths[1:]] + [bed.duration_s or 0.0]
            for truth, end in zip(truths, ends, strict=False):
                due = referee.due(truth, self.history.run.settings.alarms, bed)
                if right := tuple(answer for name in LETHAL for answer in due.get(name, ())):
                    yield bed.name, truth.t, end, right


def _unwatched(played: Played) -> Iterator[str]:
    for bed, onset, end, right in played.lethal_spans():
        start, stop = longest_gap(played.history.active(bed, (*right, *TECHNICAL)), onset, end)
        if stop - start > EC13_LIMIT_S:
            yield f"{bed}: no {', '.join(right)} or technical alarm from {start:.1f} to {stop:.1f} s"


def _not_followed(played: Played) -> Iterator[str]:
    for bed, onset, end, right in played.lethal_spans():
        by = max(onset, played.healed_s) + FOLLOW_S
        start = max(onset, played.healed_s)
        if by <= end and not any(a <= by and b >= start for a, b in played.history.active(bed, right)):
            yield f"{bed}: no {' or '.join(right)} from {start:.1f} to {by:.1f} s"


def _unannounced(played: Played) -> Iterator[str]:
    history = played.history
    running = {m.service for _, m in history.entries if isinstance(m, Status)}
    for fault in played.plan.faults:
        grave = fault.kind in ("kill", "crash_loop") or (
            fault.kind == "freeze" and fault.value("duration") > PATIENCE_S + 1
        )
        by = fault.at + ANNOUNCE_S
        due = grave and fault.target in running and by <= history.run.duration_s
        if due and not any(a <= by and b >= fault.at for a, b in history.active(None, ["service_down"])):
            yield f"{fault.kind} of {fault.target} at {fault.at:g} s: no service_down by {by:g} s"


def _not_recovered(played: Played) -> Iterator[str]:
    history, by = played.history, played.healed_s + RECOVER_S
    if not played.plan.faults or by + FOLLOW_S - RECOVER_S > history.run.duration_s:
        return
    if any(ends > played.healed_s + FOLLOW_S for _, ends in history.active(None, ["service_down"])):
        yield f"service_down was still active at {played.healed_s + FOLLOW_S:.1f} s"
    for bed in history.run.beds:
        found, due = (
            sum(
                isinstance(m, Beat) and m.bed == bed.name and by - 3 <= m.t and at <= by
                for at, m in h.entries
            )
            for h in (history, played.twin)
        )
        if due >= 2 and not found and not any(one[0] == bed.name for one in played.lethal_spans()):
            yield f"{bed.name}: no beats by {by:.1f} s"


def _invented(played: Played) -> Iterator[str]:
    for at, alarm in played.history.entries:
        if isinstance(alarm, Alarm) and alarm.state == "raised" and alarm.kind is Kind.PHYSIOLOGICAL:
            # One that names the same trouble more mildly, or as the referee allows, is not false.
            graver = [name for name, row in CONDITIONS.items() if alarm.condition in row.outranks]
            right = [one[3] for one in played.lethal_spans() if one[0] == alarm.bed]
            if not played.twin.active(alarm.bed, [alarm.condition, *graver]) and not any(
                alarm.condition in names for names in right
            ):
                yield f"{alarm.bed}: {alarm.condition} at {at:.1f} s, which a fault-free run does not raise"


def _out_of_turn(played: Played) -> Iterator[str]:
    active: set[tuple[str | None, str]] = set()
    for at, alarm in played.history.entries:
        if isinstance(alarm, Alarm) and alarm.state in ("raised", "cleared"):
            key = (alarm.bed, alarm.condition)
            if (key in active) == (alarm.state == "raised"):
                yield f"{alarm.bed or 'monitor'}: {alarm.condition} {alarm.state} twice, at {at:.1f} s"
            (active.add if alarm.state == "raised" else active.discard)(key)


Rule = Callable[[Played], Iterator[str]]

ALWAYS: dict[str, Rule] = {"no lethal rhythm goes 10 s without its alarm or a technical one": _unwatched}
STRICT: dict[str, Rule] = {
    "the right alarm follows the faults": _not_followed,
    "a dead or frozen process is announced within 3 s": _unannounced,
    "the monitor recovers": _not_recovered,
    "no fault of the monitor invents an alarm": _invented,
    "no alarm is lost or doubled": _out_of_turn,
}
