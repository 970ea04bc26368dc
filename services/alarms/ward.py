"""The monitor's watch on itself: `service_down`, for a process that has died or fallen behind."""

from bus.messages import Board, Command, Message, Progress, Run, Status
from bus.upstream import Upstream
from services.alarms.annunciator import Annunciator, Cause

# The event log and the screen raise these themselves, since no word from here would reach them.
_WATCHED_ELSEWHERE = ("alarms", "broker")


class Ward:
    name = "alarms"
    reads = (Progress, Status, Command, Board)

    def __init__(self, services: tuple[str, ...], run: Run, start_s: float) -> None:
        self._upstream = Upstream(services, run, start_s)
        self._annunciator = Annunciator(None, run.settings.alarms)
        self._dead: dict[str, None] = {}
        self._onset: float | None = None
        self._may_resume = start_s > 0
        self._shown: Board | None = None

    def receive(self, message: Message, now: float) -> list[Message]:
        self._upstream.hear(message)
        if isinstance(message, Status) and message.service not in _WATCHED_ELSEWHERE:
            if message.state == "down":
                self._dead[message.service] = None
            else:
                self._dead.pop(message.service, None)
        elif isinstance(message, Board) and message.bed is None and self._may_resume:
            self._annunciator.resume(message)
        elif isinstance(message, Command):  # its alarm is on every bed's screen, so any bed's key answers it
            return self._annunciator.command(message, now)
        return []

    def tick(self, now: float) -> list[Message]:
        self._may_resume = False
        self._upstream.check(now)
        late = self._upstream.missing
        # Whatever comes after a stopped replayer stops too, through no fault of its own.
        down = {**dict.fromkeys(("replayer",) if "replayer" in late else late), **self._dead}
        self._onset = (self._onset or now) if down else None
        holding = {"service_down": Cause(self._onset or now, ", ".join(down))} if down else {}
        said = self._annunciator.update(holding, now)
        board, shown = self._annunciator.board(now), self._shown
        if not shown or (board.episodes, board.audio_paused_until) != (
            shown.episodes,
            shown.audio_paused_until,
        ):
            self._shown = board
            said.append(board)
        return said
