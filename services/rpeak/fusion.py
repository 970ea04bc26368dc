"""One view of a candidate from all the leads, each heard according to its worth."""

from msgspec import Struct

from services.rpeak.candidates import Candidate
from services.rpeak.usual import Usual

MIN_HEIGHT_MV = 0.05  # a lead with smaller beats is judged as if they were this high, and counts for less
CLEAN = 0.25  # of its beats' height: a lead gains little weight by having less noise than this
OUTCLASSED = 0.3  # of the best lead's worth: below this a lead is ignored, however many there are like it
BACKGROUND_PEAKS = 1.5  # the peaks of steady noise, against its background
LOST = 0.7  # with this much noise, the remembered beats may not have been beats
STANDS_OUT = 8.0  # backgrounds: steady noise never reaches this
SWING_SHARE = 0.4  # what the usual swing counts for in a beat too broad to raise the envelope
CALM, CALM_SWING_SHARE = 0.15, 0.6  # with less noise than this, a broad wave is unlikely to be movement


class Sighting(Struct, frozen=True, gc=False):
    """A candidate, with the weighted means of its humps."""

    candidate: Candidate
    weights: list[float]
    """One a lead, adding up to 1."""
    height: float
    swing: float
    span: float
    size: float
    """Against a usual beat, at most 1."""
    noise: float
    """Against a usual beat, at most 1."""


def fuse(candidate: Candidate, usual: Usual, usable: list[bool]) -> Sighting:
    """Weigh each usable lead, of which there must be one, by how far its beats stand above its noise."""
    seen = _fuse(candidate, usual, usable, lost=False)
    return _fuse(candidate, usual, usable, lost=True) if seen.noise > LOST and len(usable) > 1 else seen


def _fuse(candidate: Candidate, usual: Usual, usable: list[bool], lost: bool) -> Sighting:
    """It runs for every hump of every lead, so it compares where `max` would cost a call."""
    fade, learned = usual.fade(candidate.at), usual.last is not None
    worths, views = [], []
    for hump, level, breadth, clutter, use in zip(
        candidate.humps, usual.height, usual.swing, usual.clutter, usable, strict=True
    ):
        height, swing, background = hump.height, hump.swing, hump.background
        highest = hump.recent if hump.recent > height else height
        if not learned:
            level, breadth = height, swing
        elif highest < level:  # the beats have shrunk, or stopped
            shrink = highest / level
            level, breadth, clutter = highest, breadth * shrink, clutter * shrink
        elif lost and highest > STANDS_OUT * background:  # what was learned may be the others' noise
            level = highest
        worth = 1.0
        if level < MIN_HEIGHT_MV:
            worth, level = (level / MIN_HEIGHT_MV) ** 2 + 1e-6, MIN_HEIGHT_MV
        steady, clutter = BACKGROUND_PEAKS * background, clutter * fade
        noise = (clutter if clutter > steady else steady) / level
        share = CALM_SWING_SHARE if noise < CALM else SWING_SHARE
        broad = share * swing / (breadth if breadth > 2 * MIN_HEIGHT_MV else 2 * MIN_HEIGHT_MV)
        size = broad if broad > height / level else height / level
        worths.append(use * worth / (noise + CLEAN + CLEAN * MIN_HEIGHT_MV / level))
        views.append((height, swing, hump.span, size if size < 1 else 1, noise if noise < 1 else 1))
    if len(views) == 1:
        return Sighting(candidate, [1.0], *views[0])

    least = OUTCLASSED * max(worths)
    worths = [worth if worth > least else 0.0 for worth in worths]
    total = sum(worths)
    weights = [worth / total for worth in worths]
    height = swing = span = size = noise = 0.0
    for weight, view in zip(weights, views, strict=True):
        height += weight * view[0]
        swing += weight * view[1]
        span += weight * view[2]
        size += weight * view[3]
        noise += weight * view[4]
    return Sighting(candidate, weights, height, swing, span, size, noise)
