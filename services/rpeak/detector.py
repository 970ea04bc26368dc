"""From the envelope to beats."""

from msgspec import Struct

from services.rpeak.candidates import LOOK, CandidateFinder
from services.rpeak.gaps import EDGE_S, Gaps
from services.rpeak.leads import Conditioner
from services.rpeak.peak import PeakLocator
from services.rpeak.picker import BeatPicker, Pick
from services.rpeak.what import FS, Traces, Transform


class Detection(Struct, frozen=True, gc=False):
    bed: int
    peak_s: float
    """From the first sample."""
    rr_s: float | None
    needed: int
    """The last input sample that it depends on. By then the leads are known some 0.1 s past the peak."""


class Detector:
    """Takes the traces of `transform`, which runs on the leads of `conditioner`."""

    def __init__(self, conditioner: Conditioner, transform: Transform) -> None:
        leads, beds = conditioner.shape
        self._conditioner, self._transform = conditioner, transform
        self._finder = CandidateFinder(leads, beds)
        self._gaps = [Gaps(conditioner, bed, self.needs) for bed in range(beds)]
        self._pickers = [BeatPicker(leads, gaps) for gaps in self._gaps]
        self._locators = [PeakLocator() for _ in range(beds)]
        self._last: list[float | None] = [None] * beds

    def push(self, traces: Traces) -> list[Detection]:
        candidates, searched = self._finder.push(traces), self._finder.searched
        return [
            self._describe(bed, pick)
            for bed, picker in enumerate(self._pickers)
            for pick in picker.push(candidates.get(bed, ()), searched)
        ]

    def flush(self, traces: Traces, end_s: float) -> list[Detection]:
        """The input stopped at `end_s`, and `traces` are what the filters still held."""
        candidates, last = self._finder.push(traces), int((end_s - EDGE_S) * FS)
        return [
            self._describe(bed, pick)
            for bed, picker in enumerate(self._pickers)
            for pick in picker.push([c for c in candidates.get(bed, ()) if c.at < last], last)
            + picker.flush()
        ]

    def needs(self, at: int) -> int:
        """The last input sample that searching through `at`, in samples at `FS`, depends on."""
        return self._conditioner.needs(self._transform.needs(at + LOOK))

    def _describe(self, bed: int, pick: Pick) -> Detection:
        peak, last = self._locators[bed].locate(pick.seen), self._last[bed]
        self._last[bed] = peak
        rr_s = (peak - last) / FS if last is not None and self._gaps[bed].watched(last, peak) else None
        return Detection(bed, peak / FS, rr_s, self.needs(pick.decided))
