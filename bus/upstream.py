"""How far the services before this one have got, and which of them cannot be waited for."""

from bus import shares
from bus.messages import Message, Outage, Progress, Run, Status
from bus.watchdog import PATIENCE_S


class Upstream:
    """Turns `Progress` and `Status` into a time that is safe to advance to, and `Outage`s."""

    def __init__(self, services: tuple[str, ...], run: Run, start_s: float, joined_s: float) -> None:
        self.patience_s = PATIENCE_S * run.speed
        self._through = dict.fromkeys(services, start_s)
        self._joined_s = joined_s
        self._dead: set[str] = set()
        self._missing: dict[str, float | None] = {}  # service: where it has since resumed, if it has

    @property
    def through(self) -> float:
        """How far all have got."""
        return min(self._through.values())

    def through_without_the_missing(self, now: float) -> float:
        """With all of them missing, it keeps as far behind the run clock as it would wait."""
        heard = (t for service, t in self._through.items() if service not in self._missing)
        return min(heard, default=now - self.patience_s)

    def skips(self, progress: Progress) -> bool:
        """Whether it leaves a span that nobody has vouched for."""
        return progress.t > self._through.get(progress.service, progress.t)

    def behind(self, now: float) -> tuple[str, ...]:
        """The missing and, just after joining, those that have yet to show that they are not."""
        late = (service for service, through in self._through.items() if now - through > self.patience_s)
        return tuple(dict.fromkeys((*self._missing, *late)))

    def hear(self, message: Message) -> list[Outage]:
        if isinstance(message, Status) and message.service in self._through:
            (self._dead.add if message.state == "down" else self._dead.discard)(message.service)
        if not isinstance(message, Progress):
            return []
        if message.service not in self._through:
            shares.spread(self._through, message.service)
            shares.spread(self._missing, message.service)
        if message.service not in self._through:
            return []
        service, before = message.service, self._through[message.service]
        if message.t_emit <= before:
            return []
        outages = []
        if message.t > before:  # it was restarted, or its messages were lost
            outages = self._lose(service)
            self._missing[service] = message.t
        elif service in self._missing and self._missing[service] is None:
            self._missing[service] = before
        self._through[service] = message.t_emit
        return outages

    def check(self, now: float) -> list[Outage]:
        """Give up on the late, and take back those that have caught up."""
        outages = []
        for service, through in self._through.items():
            if service in self._dead or now - max(through, self._joined_s) > self.patience_s:
                outages += self._lose(service)
            elif (resumed := self._missing.get(service)) is not None:
                del self._missing[service]
                outages.append(Outage(service=service, missing=False, t=resumed, t_emit=resumed))
        return outages

    def _lose(self, service: str) -> list[Outage]:
        if service in self._missing:
            return []
        self._missing[service] = None
        since = self._through[service]
        return [Outage(service=service, missing=True, t=since, t_emit=since)]
