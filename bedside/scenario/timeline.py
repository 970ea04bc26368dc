"""What happened in a played scenario, in order and in words."""

from typing import NamedTuple

from bedside.scenario.judging import Result
from bus.messages import Alarm, Status


class Moment(NamedTuple):
    at: float
    where: str
    what: str


def of(result: Result) -> list[Moment]:
    plan = result.scenario.plan
    moments = [
        Moment(f.at, f.target, f"fault: {f.kind}" + (f" for {f.end - f.at:g} s" if f.end > f.at else ""))
        for f in plan.faults
    ]
    moments += [
        Moment(f.at, bed or "every bed", f"fault: {f.kind} for {f.duration:g} s")
        for bed, f in plan.signal_faults
    ]
    patients = result.history if result.live else result.twin  # in virtual time a fault can redate a truth
    for bed in patients.run.beds:
        for truth in patients.truths(bed.name):
            shows = "".join(f", {name}" for name in truth.shows if name != truth.rhythm)
            rate = f" at {truth.rate:.0f}" if truth.rate else ""
            moments.append(Moment(truth.t_emit, bed.name, f"patient: {truth.rhythm}{rate}{shows}"))
    for at, message in result.history.entries:
        where = message.bed or "monitor"
        if isinstance(message, Status) and (message.state == "down" or message.restarts):
            moments.append(Moment(at, message.service, message.state))
        elif isinstance(message, Alarm) and message.state in ("raised", "cleared"):
            detail = f" ({message.detail})" if message.detail else ""
            moments.append(Moment(at, where, f"alarm: {message.condition} {message.state}{detail}"))
    return sorted(moments, key=lambda moment: moment.at)
