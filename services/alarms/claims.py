"""The conditions that other services judge for themselves."""

from bus.messages import Claim
from services.alarms.annunciator import Cause


class Claims:
    def __init__(self) -> None:
        self._standing: dict[tuple[str, str], Claim] = {}

    def hear(self, claim: Claim) -> None:
        if claim.holds:
            self._standing[claim.condition, claim.detail] = claim
        else:
            self._standing.pop((claim.condition, claim.detail), None)

    def holding(self, now: float) -> dict[str, Cause]:
        holding: dict[str, Cause] = {}
        for grounds, claim in list(self._standing.items()):
            if now - claim.t_emit > claim.valid_s:
                del self._standing[grounds]
            else:
                holding.setdefault(claim.condition, Cause(claim.t, claim.detail))
        return holding
