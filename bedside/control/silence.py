"""The log's own technical alarm, for when the alarm manager cannot speak, or is heard too late."""

from collections.abc import Sequence

from bedside.control.ledger import logs_own
from bus.messages import Alarm, Board, Message
from bus.watchdog import PROBATION_S, Watchdog

_NAME = "service_down"


class Silence:
    """The log has one `service_down`, active while either this or the alarm manager says so."""

    def __init__(self, services: Sequence[str], speed: float) -> None:
        self._speed = speed
        # The first that is silent is named, so those that silence or speak for the others come first.
        self._watchdog = Watchdog(tuple(dict.fromkeys(("broker", "alarms", "replayer", *services))), 0.0)
        self._silent_until = 0.0
        self._manager_says = False
        self._logged: str | None = None

    def passes(self, message: Message, now: float) -> bool:
        """Whether `message` is news to the log."""
        self._watchdog.hear(message, now / self._speed, now, self._speed)
        if isinstance(message, Board) and message.bed is None:  # it tells of changes that a restart swallowed
            self._manager_says = any(episode.cleared is None for episode in message.episodes)
        if not (isinstance(message, Alarm) and message.condition == _NAME):
            return True
        if message.state == "raised":
            self._manager_says, news = True, self._logged is None
            self._logged = self._logged or message.detail
            return news
        if message.state == "cleared":
            self._manager_says = False
            return False  # `tick` says it, once the silence is over too
        return True

    def tick(self, now: float) -> list[Alarm]:
        wall = now / self._speed
        if silent := self._watchdog.down(wall):
            self._silent_until = wall + PROBATION_S
            if self._logged is None:
                self._logged = silent[0]
                return [logs_own((None, _NAME), "raised", silent[0], now, now)]
        elif self._logged is not None and not self._manager_says and wall >= self._silent_until:
            detail, self._logged = self._logged, None
            return [logs_own((None, _NAME), "cleared", detail, now, now)]
        return []
