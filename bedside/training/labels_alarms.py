"""The Challenge's score, cross-validated by record: of the labeller's network, and of how strict a run is."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from bedside import pool
from bedside.evaluation import challenge, records
from bedside.evaluation.challenge import Case
from bedside.evaluation.report import Table
from bus.messages import Beat, EcgStatus, Message, Pulse, Rhythm, Run
from bus.service import Setup
from bus.settings import Settings
from services.alarms.core import BedAlarms

LEANS = (0.0, -1.0, 1.0, 2.0)  # added to every beat's log odds. The monitor's own is first, and wins a tie


class LeftOut(NamedTuple):
    case: Case
    fold: int
    beats: Sequence[Beat]
    """As labelled by the network that was fitted without that fold."""


def tables(left_out: Sequence[LeftOut]) -> list[Table]:
    """The score at each lean; then with each fold judged at the lean that scores best on the others."""
    judged = list(zip(left_out, pool.each("Judging alarms", _kept, left_out, 1), strict=True))

    def best_without(fold: int) -> float:
        others = [(one.case, kept) for one, kept in judged if one.fold != fold]
        return min(LEANS, key=lambda lean: sum(case.cost(kept[lean]) for case, kept in others))

    leans = {fold: best_without(fold) for fold in sorted({one.fold for one in left_out})}
    chosen = ", ".join(f"{lean:g}" for lean in leans.values())
    fixed = [
        challenge.row(f"lean {lean:g}", [(one.case, kept[lean]) for one, kept in judged])
        for lean in sorted(LEANS)
    ]
    nested = challenge.by_kind(
        f"The same, at leans chosen on the other folds: {chosen}",
        [(one.case, kept[leans[one.fold]]) for one, kept in judged],
    )
    return [Table("Challenge 2015, each record left out of the fit", fixed), nested]


def _kept(one: LeftOut) -> Mapping[float, bool]:
    """The monitor's own findings go to its alarm rules, with these beats in place of its own."""
    said = list(records.monitored(one.case.record, Settings(), ["rpeak"]))
    run = next(message for message in said if isinstance(message, Run))
    others = [message for message in said if isinstance(message, EcgStatus | Rhythm | Pulse)]
    kept = {}
    for lean in LEANS:
        beats = [b if b.v_odds is None else replace(b, v_odds=b.v_odds + lean) for b in one.beats]
        findings: list[Message] = sorted([*beats, *others], key=lambda finding: finding.t_emit)
        alarms = BedAlarms(Setup(run.beds[0], run.settings)).step(findings, run.duration_s)
        kept[lean] = one.case.is_kept_by([run, *alarms])
    return kept
