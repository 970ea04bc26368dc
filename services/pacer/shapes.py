"""Whether a QRS is the heart's own or the pacemaker's, by its likeness to this patient's others.

No shape is known beforehand. Slopes are compared, so that the baseline and a spike's tail count for little.
"""

from collections import deque

import numpy as np

from services.dsp.exact import Floats
from services.dsp.history import History

STEP_S = 0.008  # between the samples that are kept
KEPT_S = 120.0  # longer than a block and the spikes that are held back
SPIKE_S = (-0.012, 0.02)  # left out around each spike
HALF, SLIP = 10, 4  # steps: each way from an R peak, and how far two like beats may be out of line
START, RESPONSE = 8, 24  # steps from a spike: by when a paced QRS has begun, and when it is over
ALIKE = 0.7  # of `_likeness`
STILL = 0.1  # of a QRS's steepest slope: it has not begun
REMEMBERED = 4  # of each kind


class Shapes:
    """With nothing to compare it to, a QRS is neither like nor unlike."""

    def __init__(self, fs: float, leads: int) -> None:
        self._fs, self._stride = fs, max(round(STEP_S * fs), 1)
        self._kept = round(KEPT_S * fs / self._stride)
        self._ecg = History((leads,), self._kept)
        self._origin = self._count = 0
        self._spikes: deque[float] = deque(maxlen=64)
        self._own: deque[Floats] = deque(maxlen=REMEMBERED)
        self._paced: deque[Floats] = deque(maxlen=REMEMBERED)

    def push(self, samples: Floats, origin: int) -> None:
        self._ecg.push(samples[:, -self._count % self._stride :: self._stride])
        self._origin, self._count = origin, self._count + samples.shape[1]

    def add_spike(self, t: float) -> None:
        self._spikes.append(t)

    def learn_own(self, beat: float) -> None:
        self._own += self._slopes(beat, -HALF, HALF)

    def learn_paced(self, spike: float) -> None:
        self._paced += self._slopes(spike, 0, RESPONSE)

    def is_own(self, beat: float) -> bool:
        return any(_alike(one, self._own) for one in self._slopes(beat, -HALF, HALF))

    def is_foreign(self, beat: float) -> bool:
        """It is unlike the heart's own beats."""
        return bool(self._own) and not self.is_own(beat)

    def is_paced(self, spike: float) -> bool:
        """What follows it is like what followed those that captured."""
        return any(_alike(one, self._paced) for one in self._slopes(spike, 0, RESPONSE))

    def is_unpaced(self, spike: float) -> bool:
        return len(self._paced) > 1 and not self.is_paced(spike)

    def starts_late(self, spike: float) -> bool:
        """The ECG lies still after it, where those that captured had begun their QRS."""
        usual = min(map(_start, self._paced), default=0.0)
        return any(_start(one) < min(STILL, usual / 2) for one in self._slopes(spike, 0, RESPONSE))

    def repeats(self, t: float, earlier: float) -> bool:
        """The ECG is alike at the two times."""
        return any(_alike(one, self._slopes(earlier, -HALF, HALF)) for one in self._slopes(t, -HALF, HALF))

    def _slopes(self, t: float, first: int, stop: int) -> list[Floats]:
        """One (leads, steps) array with NaN at the spikes, or none."""
        at = round((t * self._fs - self._origin) / self._stride)
        first, stop = at + first - 1, at + stop + 1
        if first < max(self._ecg.end - self._kept, 0) or stop > self._ecg.end:
            return []
        times = (self._origin + np.arange(first, stop) * self._stride) / self._fs
        since = times - np.array(self._spikes)[:, None]
        cut = ((since > SPIKE_S[0]) & (since < SPIKE_S[1])).any(axis=0)
        ecg = np.where(cut, np.nan, self._ecg.span(first, stop))
        return [ecg[:, 2:] - ecg[:, :-2]]


def _alike(one: Floats, others: deque[Floats] | list[Floats]) -> bool:
    return any(_likeness(one, other) >= ALIKE for other in reversed(others))


def _likeness(one: Floats, other: Floats) -> float:
    """A correlation that also falls as their sizes differ, at the best slip."""
    steps = one.shape[1]
    slipped = one[:, (np.arange(steps) + np.arange(-SLIP, SLIP + 1)[:, None]) % steps]
    shared, energy = slipped * other[:, None], slipped**2 + other[:, None] ** 2
    return float((2 * np.nansum(shared, axis=(0, 2)) / (np.nansum(energy, axis=(0, 2)) + 1e-9)).max())


def _start(response: Floats) -> float:
    steepness = np.nan_to_num(np.abs(response))
    return float(steepness[:, :START].max() / (steepness.max() + 1e-9))
