"""Which candidates are beats, and when that can be said.

A candidate that passes the rules meets one of four ends, by its score:

    well over the upper threshold   a beat at once
    just over it                    pending: a beat unless a better one follows within `DOUBT`
    between the thresholds          the spare: a beat if none has come by when one is overdue
    under the lower                 noise

One that was turned down is a beat after all if the next beat is its twin.

Times are in samples at `FS`.
"""

from collections import deque
from collections.abc import Iterable
from operator import mul

from msgspec import Struct

from services.rpeak.candidates import Candidate
from services.rpeak.fusion import Sighting, fuse
from services.rpeak.gaps import Gaps
from services.rpeak.rules import (
    BLUNT,
    DULL,
    FAMILIAR,
    RUN_WORTH,
    SOLID_MV,
    T_END_RANGE,
    Verdict,
    clears_floor,
    is_t_wave,
    is_twin,
    judge,
)
from services.rpeak.usual import Usual
from services.rpeak.what import FS

REFRACTORY = round(0.18 * FS)  # the ventricles cannot fire again sooner, even at 300 a minute
P_TO_R = round(0.22 * FS)  # from peak to peak, with normal conduction
DOUBT = round(0.3 * FS)  # the same, with first-degree block
OVERDUE = 1.4  # usual intervals
TWIN_SIZE = 0.3  # of a usual beat: twins that are smaller may be flutter waves in a pause
BETTER = 0.1  # of score: a rival must win by more than two like beats differ
DWARFS = 2.0  # times the size: the smaller of the two was a P wave or a pacemaker's pulse
FIRST = Verdict(over_upper=0.01, over_lower=0.01, noise=1)  # with nothing to compare it to, it is pending


class Pick(Struct, frozen=True, gc=False):
    seen: Sighting
    decided: int
    """The last place that had to be searched for candidates."""


class _Held(Struct, frozen=True, gc=False):
    seen: Sighting
    margin: float
    due: int


class BeatPicker:
    def __init__(self, leads: int, gaps: Gaps) -> None:
        self._gaps = gaps
        self._usual = Usual(leads)
        self._pending: _Held | None = None
        self._spare: _Held | None = None
        self._turned_down: deque[_Held] = deque(maxlen=3)  # since the last beat
        self._picks: list[Pick] = []
        self._now = 0

    def push(self, candidates: Iterable[Candidate], searched: int) -> list[Pick]:
        """Take the rest of the candidates that lie before `searched`."""
        for candidate in candidates:
            self._wait_until(candidate.at)
            self._now = candidate.at
            self._consider(candidate)
        self._wait_until(searched)
        picks, self._picks = self._picks, []
        return picks

    def flush(self) -> list[Pick]:
        """No rival can come now."""
        if self._pending:
            self._release(self._pending)
        return self.push([], self._now)

    def _consider(self, candidate: Candidate) -> None:
        usual, at = self._usual, candidate.at
        usable = self._gaps.usable(at, at)
        if not any(usable):
            return
        seen = fuse(candidate, usual, usable)
        if usual.last and (since := at - usual.last.at) < P_TO_R:
            if seen.height > DWARFS * sum(map(mul, seen.weights, [hump.height for hump in usual.last.humps])):
                usual.correct_last(candidate)
                return
            if since < REFRACTORY:
                return
        if is_t_wave(seen, usual) or self._follows_unseen_beat(seen):
            return
        if not clears_floor(seen, usual):
            usual.note_clutter(candidate)
        else:
            verdict = judge(seen, usual) if usual.last else FIRST
            if not self._pending or self._outbids(self._pending, seen, verdict):
                self._place(seen, verdict)

    def _follows_unseen_beat(self, seen: Sighting) -> bool:
        """It could be the T wave of a beat that fell before the start, or in a gap."""
        at = seen.candidate.at
        return seen.height < DULL * seen.swing and not self._gaps.watched(at - T_END_RANGE[1], at)

    def _outbids(self, pending: _Held, seen: Sighting, verdict: Verdict) -> bool:
        """Whether `seen` takes the pending beat's place. If it does not, it is dealt with here."""
        dwarfs = verdict.over_upper > 0 and seen.swing > DWARFS * pending.seen.swing
        if dwarfs or verdict.over_upper > pending.margin + BETTER:
            self._pending = None
            self._usual.note_clutter(pending.seen.candidate)
            return True
        if seen.candidate.at - pending.seen.candidate.at < REFRACTORY:
            self._usual.note_clutter(seen.candidate)
        else:
            self._release(pending)
            self._consider(seen.candidate)
        return False

    def _place(self, seen: Sighting, verdict: Verdict) -> None:
        usual, at, margin = self._usual, seen.candidate.at, verdict.over_upper
        could_be_p_wave = seen.swing < SOLID_MV and seen.size < FAMILIAR
        # The first beat of a ventricular run is like nothing before it. Only the second shows what it was.
        if twins := [held for held in self._turned_down if is_twin(held.seen, seen)]:
            if margin <= 0 and seen.size > TWIN_SIZE and seen.height < BLUNT * seen.span:
                margin += RUN_WORTH
            if margin > 0:
                self._release(max(twins, key=lambda held: held.margin))
        if margin > verdict.noise and not could_be_p_wave:
            self._accept(seen)
        elif margin > 0:
            self._pending = _Held(seen, margin, at + DOUBT)
        else:
            usual.note_doubtful(seen.candidate)
            if not usual.last or at - usual.last.at <= DOUBT:
                return
            self._turned_down.append(_Held(seen, margin, at))
            if verdict.over_lower > 0 and (self._spare is None or margin > self._spare.margin):
                overdue = usual.last.at + round(OVERDUE * usual.interval)
                self._spare = _Held(seen, margin, max(overdue, at + DOUBT))

    def _wait_until(self, searched: int) -> None:
        while (held := self._pending or self._spare) and held.due < searched:
            self._now = max(self._now, held.due)
            self._release(held)

    def _release(self, held: _Held) -> None:
        """Accept it, unless the leads that showed it have turned out to be coming off."""
        if held is self._pending:
            self._pending = None
        else:
            self._spare = None
        candidate = held.seen.candidate
        usable = self._gaps.usable(candidate.at, self._now)
        if all(usable):
            self._accept(held.seen)
        elif any(usable) and clears_floor(seen := fuse(candidate, self._usual, usable), self._usual):
            self._accept(seen)

    def _accept(self, seen: Sighting) -> None:
        self._spare = None
        self._turned_down.clear()
        self._usual.note_beat(seen.candidate)
        self._picks.append(Pick(seen, self._now))
