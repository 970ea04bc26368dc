"""From the envelope to beats."""

from typing import NamedTuple

from services.rpeak.candidates import LOOK, CandidateFinder
from services.rpeak.gaps import EDGE_S, Gaps
from services.rpeak.leads import Conditioner
from services.rpeak.peak import PeakLocator
from services.rpeak.picker import BeatPicker, Pick
from services.rpeak.what import FS, Traces, Transform


class Detection(NamedTuple):
    peak_s: float
    """From the first sample."""
    rr_s: float | None
    needed: int
    """The last input sample that it depends on. By then the leads are known some 0.1 s past the peak."""
    weights: list[float]
    """How much each lead counted, adding up to 1."""


class Detector:
    """Takes the traces of `transform`, which runs on the leads of `conditioner`."""

    def __init__(self, conditioner: Conditioner, transform: Transform) -> None:
        leads = len(conditioner.signal.channels)
        self._conditioner, self._transform = conditioner, transform
        self._gaps = Gaps(conditioner, self.needs)
        self._finder = CandidateFinder(leads)
        self._picker = BeatPicker(leads, self._gaps)
        self._locator = PeakLocator()
        self._last: float | None = None

    def push(self, traces: Traces) -> list[Detection]:
        candidates = self._finder.push(traces)
        return [self._describe(pick) for pick in self._picker.push(candidates, self._finder.searched)]

    def flush(self, traces: Traces, end_s: float) -> list[Detection]:
        """The input stopped at `end_s`, and `traces` are what the filters still held."""
        last = int((end_s - EDGE_S) * FS)
        candidates = [candidate for candidate in self._finder.push(traces) if candidate.at < last]
        return [self._describe(pick) for pick in self._picker.push(candidates, last) + self._picker.flush()]

    def needs(self, at: int) -> int:
        """The last input sample that searching through `at`, in samples at `FS`, depends on."""
        return self._conditioner.needs(self._transform.needs(at + LOOK))

    def _describe(self, pick: Pick) -> Detection:
        peak, last = self._locator.locate(pick.seen), self._last
        self._last = peak
        rr_s = (peak - last) / FS if last is not None and self._gaps.watched(last, peak) else None
        return Detection(peak / FS, rr_s, self.needs(pick.decided), pick.seen.weights)
