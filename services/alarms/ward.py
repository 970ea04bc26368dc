"""The monitor's watch on itself: `service_down`, for a process that has died or fallen behind."""

from bus import shares
from bus.messages import Board, Command, Message, Progress, Run, Status
from bus.upstream import Upstream
from bus.watchdog import PROBATION_S
from services.alarms.annunciator import Annunciator, Cause
from services.alarms.watched import WATCHED

# The event log and the screen raise these themselves, since no word from here would reach them.
_WATCHED_ELSEWHERE = ("alarms", "broker")


class Ward:
    name = "alarms"
    reads = (Progress, Status, Command, Board)

    def __init__(self, services: tuple[str, ...], run: Run, joined_s: float) -> None:
        self._upstream = Upstream(services, run, 0.0, joined_s)
        self._annunciator = Annunciator(None, run.settings.alarms)
        self._dead: dict[str, None] = {}
        self._restarts: dict[str, int] = {}
        self._reborn: dict[str, None] = {}  # word of its death was lost, or came with word of its successor
        self._cause: Cause | None = None
        self._down_at = 0.0
        self._probation_s = PROBATION_S * run.speed
        self._joined_s = joined_s
        self._may_resume = joined_s > 0
        self._shown: Board | None = None

    def receive(self, message: Message, now: float) -> list[Message]:
        self._upstream.hear(message)
        if isinstance(message, Status) and message.service not in _WATCHED_ELSEWHERE:
            if message.state == "down":
                self._dead[message.service] = None
            else:
                self._dead.pop(message.service, None)
            if message.restarts > self._restarts.get(message.service, message.restarts) and not self._cause:
                self._reborn[message.service] = None
            self._restarts[message.service] = message.restarts
        elif isinstance(message, Board) and message.bed is None and self._may_resume:
            self._annunciator.resume(message)
        elif isinstance(message, Command) and message.t_emit >= self._joined_s:
            # Its alarm is on every bed's screen, so any bed's key answers it.
            return self._annunciator.command(message, now)
        return []

    def tick(self, now: float) -> list[Message]:
        self._may_resume = False
        self._upstream.check(now)
        late = self._upstream.behind(now)
        if late and now - self._joined_s < self._upstream.patience_s:
            late = (self.name,)  # it is this process that has yet to catch up
        elif late:
            late = _at_fault(late)
        down, self._reborn = {**dict.fromkeys(late), **self._dead, **self._reborn}, {}
        if down:
            self._cause = Cause(self._cause.onset if self._cause else now, ", ".join(down))
            self._down_at = now
        elif now - self._down_at >= self._probation_s:
            self._cause = None
        said = self._annunciator.update({"service_down": self._cause} if self._cause else {}, now)
        board, shown = self._annunciator.board(now), self._shown
        if not shown or (board.episodes, board.audio_paused_until) != (
            shown.episodes,
            shown.audio_paused_until,
        ):
            self._shown = board
            said.append(board)
        return said


def _at_fault(late: tuple[str, ...]) -> tuple[str, ...]:
    """Those that are not just waiting for another."""
    services = {name: shares.split(name)[0] for name in late}
    return tuple(name for name in late if set(WATCHED[services[name]].after).isdisjoint(services.values()))
