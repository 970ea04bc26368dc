"""How long the heart has been silent, counted only over ECG that the detector could read."""

from bus.messages import BEAT_LOOKAHEAD_S

LONG_GAP_S = 5.0  # after a longer gap the count starts again; a technical alarm has sounded meanwhile


class Quiet:
    def __init__(self, start_s: float) -> None:
        self.last_beat_s = start_s
        self.unbroken = False
        """There has been a beat, and no gap since."""
        self._counted_from = self.last_beat_s
        self._blinded_by: set[str] = set()
        self._blind_from = 0.0

    @property
    def blind(self) -> bool:
        return bool(self._blinded_by)

    def on_beat(self, t: float) -> None:
        self.last_beat_s = max(self.last_beat_s, t)
        self._counted_from = max(self._counted_from, t)
        self.unbroken = not self.blind

    def set_blind(self, reason: str, blind: bool, t: float) -> None:
        """A gap starts or ends at `t`. A beat just before or just after one can go unreported."""
        if blind == (reason in self._blinded_by):
            return
        if blind:
            if not self.blind:
                self._blind_from = t - BEAT_LOOKAHEAD_S
            self._blinded_by.add(reason)
            self.unbroken = False
            return
        self._blinded_by.remove(reason)
        if not self.blind:
            gap_s = max(t - max(self._blind_from, self._counted_from), 0.0)
            self._counted_from = t if gap_s > LONG_GAP_S else self._counted_from + gap_s

    def at_least(self, quiet_s: float, last_beat_s: float, now: float) -> None:
        """Take in a count that was made before a restart."""
        self.last_beat_s = min(self.last_beat_s, last_beat_s)
        self._counted_from = min(self._counted_from, self._searched_to(now) - quiet_s)

    def seconds(self, now: float) -> float:
        return max(self._searched_to(now) - self._counted_from, 0.0)

    def _searched_to(self, now: float) -> float:
        return self._blind_from if self.blind else now - BEAT_LOOKAHEAD_S
