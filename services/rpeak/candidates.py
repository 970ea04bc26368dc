"""Humps of the envelope that might be beats, each measured in every lead."""

import numpy as np
from msgspec import Struct

from services.dsp.exact import Floats, Indices, on_grid
from services.dsp.history import History
from services.rpeak.what import FS, Traces

LOOK = round(0.096 * FS)  # a candidate is measured this far each way: past the end of a wide QRS
APART = round(0.072 * FS)  # it is the highest point this far each way: under half a period of flutter
QRS = round(0.064 * FS)  # the R peak lies this near the top of the hump
FRAME = round(0.064 * FS)  # the background is taken from the highest point of each frame
FRAMES = 24  # 1.5 s: long enough to be mostly diastole, short enough to follow a burst of noise
RECENT_FRAMES = 36  # 2.3 s: holds a beat at any rate above 26 a minute
BASELINE = round(0.256 * FS)  # about one period of a ventricular tachycardia
LIFT_SHARE = 0.5  # enough to put a broad wave's hump on its crest and not on a notch
QUIET_MV = 0.03  # an envelope below this is nothing in any lead
SMALLEST_MV = 0.12  # a smaller swing is neither a beat nor mistaken for one

_HERE = np.zeros(1, np.intp)
_NEAR = np.arange(-APART, APART + 1)
_RECENT = np.arange(-RECENT_FRAMES, 0)
_BEFORE = round(0.26 * FS)  # back to the P wave, with a long P-R interval
_SEEN = np.arange(-_BEFORE, LOOK + 1)
_LEAD_IN = slice(0, _BEFORE - LOOK)
_RISE = slice(_BEFORE - LOOK - QRS, _BEFORE)
_WAVE = slice(_BEFORE - LOOK, None)
_QRS = slice(_BEFORE - QRS, _BEFORE + QRS + 1)
_RAMP = np.arange(-QRS, QRS + 1) / (2 * LOOK)


class Hump(Struct, frozen=True, gc=False):
    """A candidate as one lead shows it, in mV."""

    height: float
    """Of the envelope."""
    swing: float
    """Of the ECG itself, from lowest to highest."""
    lean: float
    """Positive for a crest, negative for a trough."""
    background: float
    """The envelope's usual height just before."""
    recent: float
    """The envelope's greatest height in the last few seconds."""
    span: float
    """The ECG's whole range, flanks included."""
    p_height: float
    """The envelope's greatest height where a P wave would be."""
    p_swing: float
    """The ECG's range there."""


class Candidate(Struct, frozen=True, gc=False):
    at: int
    """The top of the hump, in samples at `FS`."""
    humps: tuple[Hump, ...]
    wave: Floats
    """(leads, time): the smoothed ECG for `LOOK` each way."""


class CandidateFinder:
    """Candidate `at` is known once sample `at + LOOK` is."""

    def __init__(self, leads: int, beds: int) -> None:
        self._traces = History((2, leads, beds), LOOK + _BEFORE)
        self._fused = History((beds,), 2 * LOOK + 1)
        self._frames = History((leads, beds), RECENT_FRAMES + 4, fill=-1)
        self._background = History((leads, beds), 4)
        self._background.push(np.zeros((leads, beds, 1)))
        self.searched = 0
        """Every candidate before this sample has been given."""

    def push(self, traces: Traces) -> dict[int, list[Candidate]]:
        """By the number of the bed."""
        if not traces.envelope.size:
            return {}
        self._traces.push(np.array(traces))
        self._follow_background()
        self._fused.push(self._fuse(traces))
        start, stop = self.searched, self._traces.end - LOOK
        if stop <= start:
            return {}
        self.searched = stop
        fused = self._fused.span(start - 1, stop + 1)
        beds, tops = ((fused[:, 1:-1] > fused[:, :-2]) & (fused[:, 1:-1] >= fused[:, 2:])).nonzero()
        if not tops.size:
            return {}
        highest = self._fused.around(tops + start, _NEAR, beds).argmax(axis=1) == APART
        return self._measure(beds[highest], tops[highest] + start) if highest.any() else {}

    def _fuse(self, traces: Traces) -> Floats:
        """One trace for all the leads, in which the quieter count for more.

        The envelope barely sees a broad ventricular wave, so the ECG's distance from its baseline is
        added. The root keeps one lead's artefact from outweighing the rest.
        """
        end = self._traces.end
        first = end - traces.envelope.shape[-1]
        sums = self._traces.span(first - BASELINE - 1, end - 1)[1].cumsum(axis=-1)
        lift = np.abs(traces.smooth - (sums[..., BASELINE:] - sums[..., :-BASELINE]) / BASELINE)
        activity = on_grid(np.sqrt(traces.envelope + LIFT_SHARE * lift + QUIET_MV))
        if len(activity) == 1:
            return activity.reshape(activity.shape[1:])
        background = self._background.around(np.arange(first, end) // FRAME, _HERE)[..., 0]
        worth = on_grid(1 / np.sqrt(background + QUIET_MV))
        fused: Floats = (worth * activity).sum(axis=0) / worth.sum(axis=0)
        return fused

    def _follow_background(self) -> None:
        """Entry `k` of the background is the median of the frames before frame `k`."""
        done = self._frames.end
        count = self._traces.end // FRAME - done
        if count:
            self._frames.push(self._traces.windows(done * FRAME, count, FRAME, FRAME)[0].max(axis=-1))
            ranked = np.sort(self._frames.windows(done + 1 - FRAMES, count, FRAMES), axis=-1)
            frames = np.arange(count)
            self._background.push(ranked[..., frames, -1 - np.minimum(frames + done + 1, FRAMES) // 2])

    def _measure(self, beds: Indices, tops: Indices) -> dict[int, list[Candidate]]:
        envelope, smooth = self._traces.around(tops, _SEEN, beds)
        span = np.ptp(smooth[..., _RISE.start :], axis=-1)
        large = (span.max(axis=0) > SMALLEST_MV).nonzero()[0]
        if not large.size:
            return {}
        beds, tops, envelope, smooth = beds[large], tops[large], envelope[:, large], smooth[:, large]
        swing = _swing(smooth)
        measures = (
            envelope[..., _QRS].max(axis=-1),
            swing,
            smooth[..., _BEFORE] - smooth.sum(axis=-1) / len(_SEEN),
            self._background.around(tops // FRAME, _HERE, beds)[..., 0],
            self._frames.around(tops // FRAME, _RECENT, beds).max(axis=-1),
            span[:, large],
            envelope[..., _LEAD_IN].max(axis=-1),
            np.ptp(smooth[..., _LEAD_IN], axis=-1),
        )
        keep = (swing.max(axis=0) > SMALLEST_MV).nonzero()[0]
        by_lead = np.array(measures)[..., keep].swapaxes(0, 1).tolist()
        humps = zip(*(map(Hump, *columns) for columns in by_lead), strict=True)
        waves = smooth[..., _WAVE].swapaxes(0, 1)[keep]
        found: dict[int, list[Candidate]] = {}
        for bed, candidate in zip(
            beds[keep].tolist(), map(Candidate, tops[keep].tolist(), humps, waves), strict=True
        ):
            found.setdefault(bed, []).append(candidate)
        return found


def _swing(smooth: Floats) -> Floats:
    """The size of a QRS over its baseline, or of a broad wave over the lesser of its flanks."""
    wave, qrs = smooth[..., _WAVE], smooth[..., _QRS]
    level = qrs - (wave[..., -1:] - wave[..., :1]) * _RAMP
    rise, fall = smooth[..., _RISE], smooth[..., _BEFORE:]
    crest = qrs.max(axis=-1) - np.maximum(rise.min(axis=-1), fall.min(axis=-1))
    trough = np.minimum(rise.max(axis=-1), fall.max(axis=-1)) - qrs.min(axis=-1)
    swing: Floats = np.maximum(np.ptp(level, axis=-1), np.maximum(crest, trough))
    return swing
