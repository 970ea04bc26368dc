"""What the boards and the referee's timings come to: what is announced, and how long each alarm took."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from bus.conditions import CONDITIONS, Condition, Kind, Priority
from bus.messages import Alarm, Board, Episode, Timing
from dashboard.bed import BedState
from dashboard.state import State

NO_CONTACT = Condition("no_contact", "Not monitoring", Priority.MEDIUM, Kind.TECHNICAL)
"""The screen's own alarm. It is on no board, since no board can arrive."""

_KNOWN = {NO_CONTACT.name: NO_CONTACT, **CONDITIONS}
_URGENCY = {name: place for place, name in enumerate(_KNOWN)}
_ALSO_ANSWERED_BY = {"vtach": "vfib", "vfib": "asystole"}  # the referee allows the graver name


@dataclass(frozen=True)
class TimeToAlarm:
    seconds: float | None
    """None for an alarm that never came."""
    limit_s: float | None
    verdict: Literal["waiting", "pass", "miss", "estimate"]
    """Only the referee knows a true onset. Without one, the figure is the monitor's own estimate."""


@dataclass(frozen=True)
class Notice:
    """An alarm that is announced."""

    condition: Condition
    episode: Episode

    @property
    def title(self) -> str:
        return self.condition.title + (" ended" if self.episode.cleared is not None else "")

    @property
    def urgency(self) -> tuple[int, bool, bool, int]:
        """Sorts the most urgent first."""
        over = self.episode.cleared is not None
        return self.condition.priority.rank, over, self.episode.acknowledged, _place(self.condition.name)


@dataclass(frozen=True)
class Entry:
    """A line of the alarm list. One that is awaited, or never came, has no episode."""

    condition: Condition
    t: float
    episode: Episode | None
    time_to_alarm: TimeToAlarm | None


def condition(name: str) -> Condition:
    """An alarm that this screen does not know is still announced."""
    return _KNOWN.get(name) or Condition(name, name, Priority.MEDIUM)


def on_board(board: Board | None) -> list[Notice]:
    """The alarms that a board shows, the most urgent first."""
    episodes = board.episodes if board else ()
    shown = (Notice(condition(episode.condition), episode) for episode in episodes if episode.shown)
    return sorted(shown, key=lambda notice: notice.urgency)


def own(state: State) -> list[Notice]:
    if not state.silent:
        return []
    # With the broker gone, the silence of the others says nothing about them.
    episode = Episode(
        condition=NO_CONTACT.name,
        onset=state.silence_began,
        raised=state.silence_began,
        acknowledged=state.silence_acknowledged,
        detail=f"no word from {state.silent[0]}",
    )
    return [Notice(NO_CONTACT, episode)]


def announced(state: State, bed: BedState) -> list[Notice]:
    """All that concerns a bed, the most urgent first."""
    notices = own(state) + on_board(state.board) + on_board(bed.board)
    return sorted(notices, key=lambda notice: notice.urgency)


def elsewhere(state: State) -> list[tuple[BedState, Notice]]:
    """The top alarm of each bed that is not on show, the most urgent first."""
    others = (bed for bed in state.beds.values() if bed is not state.selected)
    tops = [(bed, notice) for bed in others for notice in on_board(bed.board)[:1]]
    return sorted(tops, key=lambda top: top[1].urgency)


def audio_pause_left_s(state: State, board: Board | None) -> float:
    if board is None or board.audio_paused_until is None:
        return 0.0
    return max(board.audio_paused_until - state.now, 0.0)


def audible(state: State) -> Priority | None:
    """The highest priority that should be heard, from any bed that still plays."""
    if state.over:
        return None
    boards = [state.board, *(bed.board for bed in state.beds.values() if not state.ended(bed))]
    notices = own(state)
    for board in boards:
        if not audio_pause_left_s(state, board):
            notices += on_board(board)
    priorities = (notice.condition.priority for notice in notices if not notice.episode.acknowledged)
    return min(priorities, key=lambda priority: priority.rank, default=None)


def time_to_alarm(bed: BedState, episode: Episode) -> TimeToAlarm | None:
    for timing in bed.timings:
        if _answers(episode, timing):
            return TimeToAlarm(timing.elapsed_s, timing.limit_s, timing.verdict)
    row = condition(episode.condition)
    if row.kind is Kind.TECHNICAL:
        return None
    return TimeToAlarm(episode.raised - episode.onset, row.limit_s, "estimate")


def history(state: State, bed: BedState, *, whole: bool = False) -> list[Entry]:
    """What is awaited or announced, then what is over, each with the newest first.

    The `whole` of it has those too that the boards have since let go.
    """
    episodes = [episode for board in (state.board, bed.board) if board for episode in board.episodes]
    if whole:
        episodes += [*_let_go(state.raised, state.board), *_let_go(bed.raised, bed.board)]
    entries = [Entry(notice.condition, notice.episode.raised, notice.episode, None) for notice in own(state)]
    entries += [Entry(condition(e.condition), e.raised, e, time_to_alarm(bed, e)) for e in episodes]
    for timing in bed.timings:
        if not any(_answers(episode, timing) for episode in episodes):
            entries += _without_episode(timing, state.time_at(bed))
    return sorted(entries, key=lambda entry: (not _current(entry), -entry.t))


def stopwatch(state: State, bed: BedState) -> tuple[Timing, TimeToAlarm] | None:
    """The most urgent alarm that is awaited, or else the last that was timed."""
    awaited = [timing for timing in bed.timings if timing.verdict == "waiting"]
    if awaited:
        timing = min(awaited, key=lambda timing: _place(timing.condition))
    elif bed.timings:
        timing = max(bed.timings, key=lambda timing: timing.raised or timing.onset + timing.limit_s)
    else:
        return None
    return timing, timed(timing, state.time_at(bed))


def timed(timing: Timing, now: float) -> TimeToAlarm:
    seconds = max(now - timing.onset, 0.0) if timing.verdict == "waiting" else timing.elapsed_s
    return TimeToAlarm(seconds, timing.limit_s, timing.verdict)


def _place(name: str) -> int:
    return _URGENCY.get(name, len(_URGENCY))


def _let_go(raised: Iterable[Alarm], board: Board | None) -> list[Episode]:
    """When they ended is not kept. One that is newer than the board is on the next."""
    if board is None:
        return []
    held = {(episode.condition, episode.raised) for episode in board.episodes}
    return [
        Episode(condition=a.condition, onset=a.t, raised=a.t_emit, cleared=a.t_emit, detail=a.detail)
        for a in raised
        if a.t_emit < board.t_emit and (a.condition, a.t_emit) not in held
    ]


def _answers(episode: Episode, timing: Timing) -> bool:
    return timing.raised == episode.raised and episode.condition in (
        timing.condition,
        _ALSO_ANSWERED_BY.get(timing.condition),
    )


def _without_episode(timing: Timing, now: float) -> list[Entry]:
    """A running stopwatch or a miss. A pass is left to its episode, which is on its way or long over."""
    if timing.verdict == "pass":
        return []
    return [Entry(condition(timing.condition), timing.onset, None, timed(timing, now))]


def _current(entry: Entry) -> bool:
    if entry.episode:
        return entry.episode.shown
    return entry.time_to_alarm is not None and entry.time_to_alarm.verdict == "waiting"
