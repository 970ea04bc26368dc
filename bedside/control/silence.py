"""The log's own technical alarm, for when the alarm manager cannot speak or be heard."""

from bus.conditions import CONDITIONS
from bus.messages import Alarm, AlarmState, Board, Message
from bus.watchdog import PROBATION_S, Watchdog

_ROW = CONDITIONS["service_down"]


class Silence:
    """The log has one `service_down`, active while either this or the alarm manager says so."""

    def __init__(self, wall: float) -> None:
        self._watchdog = Watchdog(("broker", "alarms"), wall)
        self._silent_until = 0.0
        self._manager_says = False
        self._logged: str | None = None

    def passes(self, message: Message, wall: float) -> bool:
        """Whether `message` is news to the log."""
        self._watchdog.hear(message, wall)
        if (
            isinstance(message, Board) and message.bed is None
        ):  # it tells of a change that a restart swallowed
            self._manager_says = any(episode.cleared is None for episode in message.episodes)
        if not (isinstance(message, Alarm) and message.condition == _ROW.name):
            return True
        if message.state == "raised":
            self._manager_says, news = True, self._logged is None
            self._logged = self._logged or message.detail
            return news
        if message.state == "cleared":
            self._manager_says = False
            return False  # `tick` says it, once the silence is over too
        return True

    def tick(self, wall: float, now: float) -> list[Alarm]:
        if silent := self._watchdog.down(wall):
            self._silent_until = wall + PROBATION_S
            if self._logged is None:
                self._logged = silent[0]
                return [_alarm("raised", silent[0], now)]
        elif self._logged is not None and not self._manager_says and wall >= self._silent_until:
            detail, self._logged = self._logged, None
            return [_alarm("cleared", detail, now)]
        return []


def _alarm(state: AlarmState, detail: str, now: float) -> Alarm:
    return Alarm(
        t=now,
        t_emit=now,
        condition=_ROW.name,
        state=state,
        priority=_ROW.priority,
        kind=_ROW.kind,
        detail=detail,
    )
