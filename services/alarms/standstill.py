"""No beats: asystole and pauses where the ECG can be read, and lead off where it cannot."""

from collections.abc import Container

from bus.messages import BEAT_LOOKAHEAD_S, Beat, Board, EcgStatus, Message, Outage
from bus.settings import AlarmSettings
from services.alarms.annunciator import Cause
from services.alarms.quiet import Quiet

DOUBT_S = (
    7.0  # gaps may hold back asystole this long; then a technical alarm sounds, still within the 10 s limit
)


class Standstill:
    def __init__(self, limits: AlarmSettings, start_s: float) -> None:
        self.quiet = Quiet(start_s)
        self.arrested = False
        """Only a beat ends an arrest: not a gap, and not a restart."""
        self.set_limits(limits)
        self._pause_from: float | None = None  # set while the latest interval was a pause
        self._lead_off_from: float | None = None
        self._gap: str | None = None  # the technical alarm for the latest gap since the last beat
        self._heard_beat = False

    def set_limits(self, limits: AlarmSettings) -> None:
        self._asystole_s, self._pause_s = limits.asystole_s, limits.pause_limit_s

    def resume(self, board: Board, now: float) -> None:
        """The board knows of silence from before our input began, unless there has been a beat since."""
        last_beat_s = board.t_emit - BEAT_LOOKAHEAD_S - board.quiet_s
        if not self._heard_beat or self.quiet.last_beat_s <= last_beat_s:
            self.quiet.at_least(board.quiet_s, last_beat_s, now)
            self.arrested |= any(e.condition == "asystole" and e.cleared is None for e in board.episodes)

    def hear(self, message: Message) -> None:
        if isinstance(message, Beat):
            self.quiet.on_beat(message.t)
            self.arrested, self._gap, self._heard_beat = False, None, True
            rr_s = message.rr_s or 0.0
            self._pause_from = message.t - rr_s if self._pause_s <= rr_s < self._asystole_s else None
        elif isinstance(message, EcgStatus):
            off = message.state == "lead_off"
            if not off:
                self._lead_off_from = None
            elif self._lead_off_from is None:
                self._lead_off_from = message.t
            self._gap = "lead_off" if off else self._gap
            self.quiet.set_blind("lead", off, message.t)
        elif isinstance(message, Outage) and message.service == "rpeak":
            self._gap = self._gap or "signal_lost"
            self.quiet.set_blind("detector", message.missing, message.t)

    def well_until(self, now: float) -> float:
        """Nothing holds now, and with no news nothing will before this."""
        if self._gap or self.quiet.blind:
            return now
        return now + self._pause_s - self.quiet.seconds(now) - BEAT_LOOKAHEAD_S

    def holding(self, now: float, active: Container[str]) -> dict[str, Cause]:
        quiet_s, last_beat_s = self.quiet.seconds(now), self.quiet.last_beat_s
        holding = {}
        self.arrested |= quiet_s >= self._asystole_s
        if self.arrested:
            holding["asystole"] = Cause(last_beat_s)
        if self.quiet.unbroken:
            # It holds until an interval of ordinary length, so a very slow heart is one pause and not many.
            if self._pause_from is not None:
                holding["pause"] = Cause(self._pause_from)
            elif quiet_s >= self._pause_s:
                holding["pause"] = Cause(last_beat_s)
        if self._lead_off_from is not None:
            holding["lead_off"] = Cause(self._lead_off_from)
        elif self._gap and not self.arrested and (self._gap in active or now - last_beat_s >= DOUBT_S):
            holding[self._gap] = Cause(last_beat_s, "" if self._gap == "lead_off" else "ecg")
        return holding
