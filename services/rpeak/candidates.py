"""Humps of the envelope that might be beats, each measured in every lead."""

from typing import NamedTuple

import numpy as np

from services.dsp.exact import Floats, Indices
from services.dsp.history import History
from services.rpeak.what import FS, Traces

LOOK = round(0.096 * FS)  # a candidate is the highest point this far each way: the length of a QRS
QRS = round(0.064 * FS)  # the R peak lies this near the top of the hump
FRAME = round(0.064 * FS)  # the background is taken from the highest point of each frame
FRAMES = 24  # 1.5 s: long enough to be mostly diastole, short enough to follow a burst of noise
RECENT_FRAMES = 40  # 2.6 s: holds a beat at any rate above 24 a minute
QUIET_MV = 0.02  # an envelope below this is nothing in any lead

_NEAR = np.arange(-LOOK, LOOK + 1)
_TOP = slice(LOOK - QRS // 2 - 1, LOOK + QRS // 2 + 2)
_ENVELOPE, _BAND, _SMOOTH = range(3)


class Candidate(NamedTuple):
    """The lists have one entry a lead, in mV unless they say otherwise."""

    at: int
    """The top of the hump, in samples at `FS`."""
    height: list[float]
    """Of the envelope."""
    swing: list[float]
    """Of the ECG itself, from lowest to highest."""
    background: list[float]
    """The envelope's usual height just before."""
    recent: list[float]
    """The envelope's greatest height in the last few seconds."""
    peak: list[float]
    """Where the ECG is farthest from its baseline, in samples at `FS`."""
    shape: Floats
    """(leads, time): the band-passed ECG around it."""


class CandidateFinder:
    """Candidate `at` is known once sample `at + LOOK` is."""

    def __init__(self, leads: int) -> None:
        self._traces = History((3, leads), 2 * LOOK + FRAME)
        self._fused = History((), 2 * LOOK + 1)
        self._frames = History((leads,), RECENT_FRAMES + 4)
        self._background = History((leads,), 4)
        self._background.push(np.zeros((leads, 1)))
        self.searched = 0
        """Every candidate before this sample has been given."""

    def push(self, traces: Traces) -> list[Candidate]:
        first = self._traces.end
        self._traces.push(np.array(traces))
        self._follow_background()
        frames = np.arange(first, self._traces.end) // FRAME
        background = self._background.around(frames, _HERE)[..., 0]
        self._fused.push(np.rint(traces.envelope / (background + QUIET_MV) * 1024).sum(axis=0))

        start, stop = self.searched, self._traces.end - LOOK
        if stop <= start:
            return []
        self.searched = stop
        fused = self._fused.span(start - 1, stop + 1)
        tops = ((fused[1:-1] > fused[:-2]) & (fused[1:-1] >= fused[2:])).nonzero()[0] + start
        if tops.size:
            tops = tops[self._fused.around(tops, _NEAR).argmax(axis=1) == LOOK]
        return self._measure(tops) if tops.size else []

    def _follow_background(self) -> None:
        """Entry `k` of the background is from the frames before frame `k`."""
        done = self._frames.end
        count = self._traces.end // FRAME - done
        if count:
            self._frames.push(self._traces.windows(done * FRAME, count, FRAME, FRAME)[_ENVELOPE].max(axis=-1))
            ranked = np.sort(self._frames.windows(done + 1 - FRAMES, count, FRAMES), axis=-1)
            self._background.push(ranked[..., FRAMES // 2])

    def _measure(self, tops: Indices) -> list[Candidate]:
        envelope, band, smooth = self._traces.around(tops, _NEAR)
        height = envelope[..., _TOP].max(axis=-1)
        background = self._background.around(tops // FRAME, _HERE)[..., 0]
        recent = self._frames.around(tops // FRAME, _RECENT).max(axis=-1)
        baseline = smooth[..., :1] + (smooth[..., -1:] - smooth[..., :1]) * _RAMP
        wave = (smooth - baseline)[..., LOOK - QRS : LOOK + QRS + 1]
        swing = wave.max(axis=-1) - wave.min(axis=-1)
        peak = tops + np.abs(wave).argmax(axis=-1) - QRS
        keep = (height.max(axis=0) > QUIET_MV).nonzero()[0]
        columns = np.array((height, swing, background, recent, peak))[..., keep].transpose(2, 0, 1).tolist()
        return [
            Candidate(at, h, s, b, r, p, shape)
            for at, (h, s, b, r, p), shape in zip(
                tops[keep].tolist(), columns, band.transpose(1, 0, 2)[keep], strict=True
            )
        ]


_HERE = np.zeros(1, np.intp)
_RECENT = np.arange(-RECENT_FRAMES, 0)
_RAMP = np.linspace(0, 1, len(_NEAR))
