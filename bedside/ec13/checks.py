"""What a trial asks of the monitor. Checks look only at what a user would see: alarms, rate and beats."""

import math
from dataclasses import dataclass, field

import numpy as np

from bedside.evaluation.qrs import TOLERANCE_S, pairs
from bus.conditions import CONDITIONS, EC13_LIMIT_S, Kind
from bus.messages import Alarm, Beat, Message, Vitals

TRIAL_S = 28.0  # a lead-in of up to 15 s, and then the time limit with room to spare
SETTLED_S = 12.0  # by now the rate has a full window
LEARNING_S = 3.0  # a beat may be missed before this, but none may be made up
_LAST_S = TRIAL_S - 1  # a later beat may still be undecided when the signal ends


@dataclass
class Seen:
    """What the monitor said of one stimulus."""

    beats: list[float] = field(default_factory=list)
    rates: dict[int, float | None] = field(default_factory=dict)
    """The heart rate on show, by whole second."""
    shown: dict[int, float] = field(default_factory=dict)
    """When each of those reached the user."""
    alarms: list[tuple[float, str]] = field(default_factory=list)
    """When each reached the user."""

    @property
    def troubles(self) -> list[str]:
        """The technical alarms, which may explain a miss."""
        return list(dict.fromkeys(name for _, name in self.alarms if CONDITIONS[name].kind is Kind.TECHNICAL))

    def add(self, message: Message, at: float) -> None:
        if isinstance(message, Beat):
            self.beats.append(message.t)
        elif isinstance(message, Vitals):
            self.rates[round(message.t)], self.shown[round(message.t)] = message.hr, at
        elif isinstance(message, Alarm) and message.state == "raised":
            self.alarms.append((at, message.condition))


@dataclass(frozen=True)
class Finding:
    ok: bool
    value: float | None
    """In the check's `unit`; more is worse, and None is worst of all."""
    text: str


def tolerance(bpm: float) -> float:
    return max(0.1 * bpm, 5.0)


def _error(shown: float | None, bpm: float) -> float:
    return math.inf if shown is None else abs(shown - bpm)


@dataclass(frozen=True)
class Alarms:
    """One of `conditions` is raised within the limit, and none of them before the rhythm changes."""

    conditions: tuple[str, ...]
    last_beat_s: float
    """Of the old rhythm. The time runs from here."""
    onset_s: float | None = None
    """Where the new rhythm has a visible start, that."""
    unit = "s"

    def raised_at(self, seen: Seen) -> float | None:
        return min((at for at, condition in seen.alarms if condition in self.conditions), default=None)

    def judge(self, seen: Seen) -> Finding:
        if (at := self.raised_at(seen)) is None:
            return Finding(False, None, "no alarm")
        if at <= (self.onset_s or self.last_beat_s):
            return Finding(False, None, "raised before the change")
        elapsed_s = at - self.last_beat_s
        from_onset = "" if self.onset_s is None else f" ({at - self.onset_s:.2f} s from onset)"
        return Finding(elapsed_s <= EC13_LIMIT_S, elapsed_s, f"{elapsed_s:.2f} s{from_onset}")


@dataclass(frozen=True)
class Responds:
    """The time until the rate on show is within tolerance of `bpm` for good."""

    bpm: float
    last_beat_s: float
    unit = "s"

    def settled_at(self, seen: Seen) -> float | None:
        at = None
        for second in range(int(_LAST_S), int(self.last_beat_s), -1):
            if _error(seen.rates.get(second), self.bpm) > tolerance(self.bpm):
                break
            at = seen.shown[second]
        return at

    def judge(self, seen: Seen) -> Finding:
        if (at := self.settled_at(seen)) is None:
            return Finding(False, None, f"never settles on {self.bpm:g} bpm")
        return Finding(True, at - self.last_beat_s, f"{at - self.last_beat_s:.2f} s")


@dataclass(frozen=True)
class Reads:
    """Once it has settled, the rate on show is within tolerance of `bpm` at every second."""

    bpm: float
    unit = "bpm off"

    def judge(self, seen: Seen) -> Finding:
        shown = [seen.rates.get(second) for second in range(int(SETTLED_S), int(_LAST_S) + 1)]
        worst = max(shown, key=lambda rate: _error(rate, self.bpm))
        if worst is None:
            return Finding(False, None, "no rate shown")
        error = _error(worst, self.bpm)
        return Finding(error <= tolerance(self.bpm), error, f"shows {worst:g} for {self.bpm:g} bpm")


@dataclass(frozen=True)
class Counts:
    """Each of `r_peaks` is one beat, and nothing else is."""

    r_peaks: tuple[float, ...] = ()
    unit = "beats wrong"

    def errors(self, seen: Seen) -> tuple[list[float], list[float]]:
        """The times of the false beats, and of the missed ones."""
        beats = sorted(seen.beats)
        matched = pairs(np.array(self.r_peaks), np.array(beats))
        false = np.delete(beats, np.array([j for _, j in matched], int))
        missed = np.delete(self.r_peaks, np.array([i for i, _ in matched], int))
        return false.tolist(), [t for t in missed.tolist() if LEARNING_S <= t <= _LAST_S - TOLERANCE_S]

    def judge(self, seen: Seen) -> Finding:
        if int(_LAST_S) not in seen.rates:  # a dead monitor counts nothing either
            return Finding(False, None, "the monitor fell silent")
        false, missed = map(len, self.errors(seen))
        if not self.r_peaks and not false and all(name != "asystole" for _, name in seen.alarms):
            return Finding(False, None, "no beat, but no asystole alarm")
        text = f"{false} false, {missed} missed" if self.r_peaks else f"{false} counted"
        return Finding(not (false or missed), false + missed, text)


Check = Alarms | Responds | Reads | Counts
