"""What is done about the conditions that hold. Each change of an episode is one `Alarm` message:

raised        the condition has held for its delay
outranked     a graver condition is active, so this one is neither shown nor heard
restored      the graver one is over and this one is not
cleared       the condition no longer holds
latched       it is over but unacknowledged, so it stays on show
acknowledged  an active alarm goes silent and stays on show; a latched one goes away
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from msgspec.structs import replace

from bus.conditions import CONDITIONS
from bus.messages import Alarm, AlarmState, Board, Command, Episode, Message
from bus.settings import AlarmSettings

_HISTORY = 30  # ended episodes kept for the screen: more than its list has rows


class Cause(NamedTuple):
    """Why a condition holds."""

    onset: float
    detail: str = ""


class Annunciator:
    def __init__(self, bed: str | None, limits: AlarmSettings) -> None:
        self.bed = bed
        self.limits = limits
        self.active: dict[str, Episode] = {}
        self._latched: dict[str, Episode] = {}
        self._over: list[Episode] = []
        self._holding_since: dict[str, float] = {}
        self._audio_paused_until: float | None = None

    def update(self, holding: Mapping[str, Cause], now: float) -> list[Message]:
        if not holding and not self._holding_since:
            return []
        self._holding_since = {name: self._holding_since.get(name, now) for name in holding}
        said = [
            alarm for name in list(self.active) if name not in holding for alarm in self._clear(name, now)
        ]
        for name, cause in holding.items():
            if name in self.active:
                if cause.detail != self.active[name].detail:
                    self.active[name] = replace(self.active[name], detail=cause.detail)
            elif now - self._holding_since[name] >= CONDITIONS[name].delay_s - 1e-6:
                said.append(self._raise(name, cause, now))
        return said + self._rank(now) if said else said

    def command(self, command: Command, now: float) -> list[Message]:
        if command.action == "set_limits":
            self.limits = command.limits or self.limits
            return []
        if command.action != "acknowledge":
            pause = command.action == "pause_audio"
            self._audio_paused_until = now + self.limits.audio_pause_s if pause else None
            return []
        said = [
            self._change(name, "acknowledged", now, acknowledged=True)
            for name, episode in self.active.items()
            if episode.shown and not episode.acknowledged
        ]
        for episode in self._latched.values():
            said.append(self._alarm(episode, "acknowledged", now))
            self._retire(replace(episode, latched=False, acknowledged=True))
        self._latched.clear()
        return said

    def board(self, now: float, quiet_s: float = 0.0) -> Board:
        episodes = sorted(
            [*self._over, *self._latched.values(), *self.active.values()], key=lambda e: e.raised
        )
        paused = self._audio_paused_until
        return Board(
            bed=self.bed,
            t=now,
            t_emit=now,
            limits=self.limits,
            episodes=tuple(episodes),
            audio_paused_until=paused if paused is not None and paused > now else None,
            quiet_s=quiet_s,
        )

    def resume(self, board: Board) -> None:
        """Take up where the manager before this one left off."""
        known = [episode for episode in board.episodes if episode.condition in CONDITIONS]
        self.limits = board.limits
        self.active = {e.condition: e for e in known if e.cleared is None}
        self._latched = {e.condition: e for e in known if e.latched}
        self._over = [e for e in known if e.cleared is not None and not e.latched]
        self._holding_since |= {name: episode.onset for name, episode in self.active.items()}
        self._audio_paused_until = board.audio_paused_until

    def _raise(self, name: str, cause: Cause, now: float) -> Message:
        if earlier := self._latched.pop(name, None):
            self._retire(replace(earlier, latched=False))
        self.active[name] = Episode(condition=name, onset=cause.onset, raised=now, detail=cause.detail)
        return self._alarm(self.active[name], "raised", now)

    def _clear(self, name: str, now: float) -> list[Message]:
        episode = replace(self.active.pop(name), cleared=now)
        said = [self._alarm(episode, "cleared", now)]
        if (
            CONDITIONS[name].latches
            and self.limits.latching
            and not (episode.acknowledged or episode.outranked)
        ):
            self._latched[name] = replace(episode, latched=True)
            return [*said, self._alarm(episode, "latched", now)]
        self._retire(episode)
        return said

    def _rank(self, now: float) -> list[Message]:
        under = {name for graver in self.active for name in CONDITIONS[graver].outranks}
        return [
            self._change(name, "outranked" if name in under else "restored", now, outranked=name in under)
            for name, episode in self.active.items()
            if episode.outranked != (name in under)
        ]

    def _change(self, name: str, state: AlarmState, now: float, **changes: Any) -> Message:
        self.active[name] = replace(self.active[name], **changes)
        return self._alarm(self.active[name], state, now)

    def _retire(self, episode: Episode) -> None:
        self._over = [*self._over, episode][-_HISTORY:]

    def _alarm(self, episode: Episode, state: AlarmState, now: float) -> Message:
        row = CONDITIONS[episode.condition]
        return Alarm(
            bed=self.bed,
            t=episode.onset if state == "raised" else now,
            t_emit=now,
            condition=row.name,
            state=state,
            priority=row.priority,
            kind=row.kind,
            detail=episode.detail,
        )
