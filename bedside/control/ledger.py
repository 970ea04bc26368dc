"""The beds' alarms and truths, each logged once. An alarm that the bus lost is made good from a `Board`."""

from collections import defaultdict, deque
from collections.abc import Iterator

from bus.conditions import CONDITIONS
from bus.messages import Alarm, AlarmState, Board, Episode, Message
from bus.truth import Truth

_MAX_OWED = 1024  # most never come
_MAX_TRUTHS = 64  # of a bed: more than a restarted replayer sends again

Key = tuple[str | None, str]
"""A bed and a condition."""


class Ledger:
    def __init__(self) -> None:
        self._last: dict[Key, Alarm] = {}  # `raised` or `cleared`
        self._truths: dict[str, deque[Truth]] = defaultdict(lambda: deque(maxlen=_MAX_TRUTHS))
        self._boards: dict[str, Board] = {}  # since the last tick
        self._owed: deque[tuple[Key, str, float]] = deque(maxlen=_MAX_OWED)  # made good, but may yet come

    def passes(self, message: Message) -> bool:
        """Whether `message` is news to the log."""
        if message.bed is None:
            return True
        if isinstance(message, Truth):
            if news := message not in self._truths[message.bed]:
                self._truths[message.bed].append(message)
            return news
        if isinstance(message, Board) and message.episodes:
            self._boards[message.bed] = message
        if not isinstance(message, Alarm) or message.state not in ("raised", "cleared"):
            return True
        key = (message.bed, message.condition)
        if (change := (key, message.state, message.t)) in self._owed:
            self._owed.remove(change)
            return False
        if message.state == "cleared" and not self._is_active(key):
            return False  # its start was lost, and the next board has both
        self._last[key] = message
        return True

    def tick(self, now: float) -> list[Alarm]:
        boards, self._boards = self._boards, {}
        return [
            alarm
            for board in boards.values()
            for latest in {episode.condition: episode for episode in board.episodes}.values()
            if latest.condition in CONDITIONS
            for alarm in self._missed(board, latest, now)
        ]

    def _missed(self, board: Board, episode: Episode, now: float) -> Iterator[Alarm]:
        key = (board.bed, episode.condition)
        logged_at = self._last[key].t_emit if key in self._last else -1.0
        if board.t_emit < logged_at:
            return
        if not self._is_active(key) and (episode.cleared is None or episode.raised > logged_at):
            yield self._make_good(key, "raised", episode.detail, episode.onset, now)
        if self._is_active(key) and episode.cleared is not None:
            yield self._make_good(key, "cleared", episode.detail, episode.cleared, now)

    def _make_good(self, key: Key, state: AlarmState, detail: str, t: float, now: float) -> Alarm:
        self._owed.append((key, state, t))
        self._last[key] = logs_own(key, state, detail, t, now)
        return self._last[key]

    def _is_active(self, key: Key) -> bool:
        return key in self._last and self._last[key].state == "raised"


def logs_own(key: Key, state: AlarmState, detail: str, t: float, now: float) -> Alarm:
    """An alarm that the log writes for itself."""
    bed, row = key[0], CONDITIONS[key[1]]
    return Alarm(
        bed=bed,
        t=t,
        t_emit=now,
        condition=row.name,
        state=state,
        priority=row.priority,
        kind=row.kind,
        detail=detail,
    )
