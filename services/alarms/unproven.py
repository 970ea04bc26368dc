"""Beats that are found in noise may be the noise, and so could hide an arrest, however short the noise is."""

from collections import deque

from bus.messages import Beat, EcgStatus
from services.alarms.annunciator import Cause
from services.alarms.doubt import DOUBT_S

RATED_S = 2.0  # a status speaks of this much ECG, up to its time


class Unproven:
    """How long it is since a beat that was clear of noise."""

    def __init__(self, start_s: float) -> None:
        self._clear: deque[float] = deque([start_s], maxlen=16)  # more than `RATED_S` holds
        self._noisy = False
        self._noise_until = start_s
        self.about = False
        """There has been noise since that beat."""

    def on_beat(self, beat: Beat) -> None:
        if not self._noisy and beat.t > self._noise_until and beat.label != "Q":
            self._clear.append(beat.t)
            self.about = False

    def on_status(self, status: EcgStatus) -> None:
        if self._noisy:
            self._noise_until = status.t
        self._noisy = status.state == "noisy"
        self.about |= self._noisy
        while self._noisy and len(self._clear) > 1 and self._clear[-1] > status.t - RATED_S:
            self._clear.pop()

    def cause(self, now: float) -> Cause | None:
        if self.about and now - self._clear[-1] >= DOUBT_S:
            return Cause(self._clear[-1], "no beat is clear of noise")
        return None
