"""Where the leads could not be read, on the clock of the candidates."""

from collections.abc import Callable

from services.rpeak.leads import Conditioner
from services.rpeak.what import FS

EDGE_S = 0.08  # a QRS this near a gap is cut by it, and the filters are still settling
SWING_S = 0.3  # a lead that is found off this soon after a hump made the hump by coming off


class Gaps:
    """Times are in samples at `FS`. `needs` gives the last input that searching through a time took."""

    def __init__(self, conditioner: Conditioner, bed: int, needs: Callable[[int], int]) -> None:
        self._conditioner, self._bed, self._needs = conditioner, bed, needs
        self._fs = conditioner.signal.fs
        self._rows = conditioner.rows(bed)
        self._all = [True] * len(self._rows)

    def usable(self, at: int, now: int) -> list[bool]:
        """Which leads can be believed about `at`, by what is known once the search has reached `now`."""
        fs, t = self._fs, at / FS
        start = round((t - EDGE_S) * fs)
        if self._conditioner.blind.clear_from(start):
            return self._all
        blind, off = self._conditioner.blind, self._conditioner.off
        near, after = round((t + EDGE_S) * fs), min(round((t + SWING_S) * fs), self._needs(now) + 1)
        return [not (blind.count(row, start, near) or off.count(row, start, after)) for row in self._rows]

    def watched(self, start: float, stop: float) -> bool:
        """Whether some lead was being read all the way from `start` to `stop`."""
        fs = self._fs
        return not self._conditioner.all_blind.count(self._bed, round(start / FS * fs), round(stop / FS * fs))
