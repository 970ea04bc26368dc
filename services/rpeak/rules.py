"""What a candidate must be, and must not be, to count as a beat.

Sharpness is the envelope's height over the ECG's swing: about 0.15 for a T wave, 0.3 for a P wave or
the widest QRS, and 0.5 or more for a narrow QRS.
"""

import math
from operator import mul

from msgspec import Struct

from services.rpeak.candidates import Hump
from services.rpeak.fusion import Sighting
from services.rpeak.usual import Usual, correlations
from services.rpeak.what import FS, thresholds

SHARP = 0.5  # no P wave is
QRS_SHARPNESS = (0.36, 0.65)  # sharper than a P wave, and blunter than what is left of a pacing spike
BLUNT = 0.3  # every T wave is
DULL = 0.24  # no QRS of 120 ms is
BROAD = 0.2  # against the span: a ventricular wave that runs into its neighbours

# The floor. Smoothing takes an eighth to a quarter off the swing of a QRS.
FAINT_MV = 0.14  # of swing: above the 0.15 mV QRS that EC13 does not count
SOLID_MV = 0.31  # of swing: above a tall P wave, below the smallest QRS that EC13 counts
SOLID_HEIGHT_MV = 0.12  # of envelope: the same
NOISE_MARGIN = 3.0  # backgrounds on top: about the most that steady noise adds to a swing
BACKGROUND_MV = 0.03  # at most, since in a fast rhythm the background is the beats themselves
FAMILIAR = 0.6  # of the usual height: a faint wave this high is a low-voltage ECG's own beat
FAMILIAR_SWING = 0.3  # of the usual swing too: chest compressions have the envelope of a mere P wave

P_SWING = 0.7  # of the usual beat's, at most
P_RANGE = (0.6, 1.5)  # times the usual P wave

T_END = 0.41 * FS  # a T wave peaks within this at 60 a minute; it scales with the root of the interval
T_END_RANGE = (0.25 * FS, 0.47 * FS)
T_LATEST = 0.56 * FS  # with a very long Q-T
T_HEIGHT = 0.45  # of its QRS; also the limit for its share of the height times its share of the sharpness
R_ON_T = 2.0  # times the usual T wave: a ventricular beat has fallen on it
ECTOPIC_FROM = 0.34 * FS  # a T wave as large as its QRS mostly peaks sooner, and an ectopic beat later
TALL_T = 0.14  # the sharpness of the narrowest of such T waves
PEER = 0.65  # of the last beat's swing or span: large enough to be another beat

# The score, in usual beats. Shape and timing count for little in a clean ECG, and for much in noise.
SHAPE_WORTH, SHAPE_WORTH_IN_NOISE = 0.2, 1.2
TIME_WORTH, TIME_WORTH_IN_NOISE = 0.1, 1.0
SAME_SHAPE = 0.94  # the correlation of two beats of one kind
EXACT_SHAPE = 0.97  # noise does not repeat itself this well, so what does is judged as clean
RUN_SHAPE = 0.8  # the correlation of successive waves in a ventricular run
RUN_WORTH = 0.2
TWIN_SHAPE = 0.85  # two successive waves this alike are two beats or none
TWIN_APART = (0.22 * FS, 0.6 * FS)  # 100 to 270 a minute
ON_TIME = 0.8  # of the usual interval
PLAIN_SIZE = (0.8, 1.6)  # on time, of this size and with little noise, its shape need not be checked
PLAIN_NOISE = 0.25


class Verdict(Struct, frozen=True, gc=False):
    over_upper: float
    """How far the score clears the upper threshold."""
    over_lower: float
    noise: float


def clears_floor(seen: Sighting, usual: Usual) -> bool:
    """Whether some lead shows more than noise or a P wave could."""
    familiar = (
        usual.established
        and seen.height >= FAMILIAR * sum(map(mul, seen.weights, usual.height))
        and seen.swing >= FAMILIAR_SWING * sum(map(mul, seen.weights, usual.swing))
    )
    for lead, hump in enumerate(seen.candidate.humps):
        background = min(hump.background, BACKGROUND_MV)
        if not seen.weights[lead] or hump.swing < FAINT_MV + background:
            continue
        margin = NOISE_MARGIN * background
        distinct = hump.swing >= FAINT_MV + margin
        if distinct and hump.height >= SHARP * hump.swing + margin / 2:
            return True
        solid = hump.swing >= SOLID_MV + margin or (distinct and hump.height >= SOLID_HEIGHT_MV + background)
        own = familiar and (distinct or hump.height >= margin + background / 2)
        if (solid or own) and not _is_p_wave(hump, usual, lead):
            return True
    return False


def _is_p_wave(hump: Hump, usual: Usual, lead: int) -> bool:
    """Like what used to come before each beat. This holds however long the ventricles stand still."""
    if hump.swing >= P_SWING * usual.swing[lead]:
        return False
    if hump.swing >= SOLID_MV and hump.height >= QRS_SHARPNESS[0] * hump.swing:
        return False  # a QRS by itself. What noise or a change of gain taught must never shut those out
    (height, swing), (low, high) = usual.p_wave(lead), P_RANGE
    return low * height < hump.height < high * height and hump.swing < high * (swing + BACKGROUND_MV)


def is_t_wave(seen: Sighting, usual: Usual) -> bool:
    """Soon after a beat, and much lower than it, or lower and blunter. Notes the wave's size in `usual`."""
    if usual.last is None or (since := seen.candidate.at - usual.last.at) > T_LATEST:
        return False
    height = swing = span = agreement = 0.0
    for weight, last, hump in zip(seen.weights, usual.last.humps, seen.candidate.humps, strict=True):
        height += weight * last.height
        swing += weight * last.swing
        span += weight * last.span
        agreement += weight * last.lean * hump.lean
    in_time = since < min(max(T_END * math.sqrt(usual.interval / FS), T_END_RANGE[0]), T_END_RANGE[1])

    if height < BROAD * span and seen.height < BROAD * seen.span:
        # Where QRS and T are equally broad, only their polarity tells them apart.
        if agreement < 0 and in_time:
            return True
        if agreement > 0 and seen.span > PEER * span:
            return False
    if in_time:
        low = seen.height < T_HEIGHT * min(height, sum(map(mul, seen.weights, usual.height)))
        blunter = seen.height**2 * swing < T_HEIGHT * height**2 * seen.swing
        like_one = low or (blunter and seen.height < BLUNT * seen.swing)
    else:
        like_one = seen.height < min(DULL * seen.swing, T_HEIGHT * height)
    if not like_one:
        return False
    if since > ECTOPIC_FROM and seen.swing >= PEER * swing:
        # Judged before it is noted, or in bigeminy each ectopic beat would become the usual T wave.
        is_second_wave = 0 < R_ON_T * usual.t_wave_so_far < seen.swing
        if is_second_wave or seen.height > TALL_T * seen.swing:
            return False
    usual.note_t_wave(seen.swing)
    return seen.swing < PEER * swing or seen.swing < R_ON_T * usual.t_wave()


def judge(seen: Sighting, usual: Usual) -> Verdict:
    """Score a candidate by its size, shape and timing, against the two thresholds. Needs a beat before."""
    assert usual.last is not None
    score, noise = seen.size, seen.noise
    timing = min((seen.candidate.at - usual.last.at) / usual.interval, 1) - ON_TIME
    oversize = seen.height > PLAIN_SIZE[1] * sum(map(mul, seen.weights, usual.height))
    if oversize or score < PLAIN_SIZE[0] or noise > PLAIN_NOISE or timing < 0:
        known, repeat, run = usual.likeness(seen.candidate, seen.weights)
        shape = sum(map(mul, seen.weights, known))
        if timing > 0 and _unmistakable(seen, usual, known):
            score, shape = max(score, PLAIN_SIZE[0]), max(shape, SAME_SHAPE)
        if repeat > EXACT_SHAPE and _is_second_kind(seen, usual.last.at):
            shape = max(shape, SAME_SHAPE)
        noise *= min(max((EXACT_SHAPE - repeat) / (EXACT_SHAPE - SAME_SHAPE), 0), 1)
        if run > RUN_SHAPE and seen.height < (BLUNT if run > TWIN_SHAPE else BROAD) * seen.span:
            score, shape, noise = score + RUN_WORTH, run, 0
        score += (SHAPE_WORTH + SHAPE_WORTH_IN_NOISE * noise) * (shape - SAME_SHAPE)
    score += (TIME_WORTH + TIME_WORTH_IN_NOISE * noise) * timing
    upper, lower = thresholds(noise)
    return Verdict(score - upper, score - lower, noise)


def is_twin(earlier: Sighting, seen: Sighting) -> bool:
    """Whether `earlier`, which was too unlike the usual beats, began the run that `seen` is part of."""
    apart = seen.candidate.at - earlier.candidate.at
    if not TWIN_APART[0] <= apart <= TWIN_APART[1] or earlier.swing < PEER * seen.swing:
        return False
    by_lead = correlations(seen.candidate, [earlier.candidate])
    return sum(weight * like for weight, (like,) in zip(seen.weights, by_lead, strict=True)) > TWIN_SHAPE


def _is_second_kind(seen: Sighting, last_at: int) -> bool:
    """A QRS by itself, however unlike the usual one: in bigeminy, the ectopic beat may be learned first."""
    low, high = QRS_SHARPNESS
    clear_of_t = seen.candidate.at - last_at > T_LATEST
    return clear_of_t and seen.swing > SOLID_MV and low * seen.swing < seen.height < high * seen.swing


def _unmistakable(seen: Sighting, usual: Usual, known: list[float]) -> bool:
    """One lead shows exactly its usual QRS, so it does not matter if the others have just gone dead."""
    low, high = PLAIN_SIZE
    return any(
        weight and like > EXACT_SHAPE and hump.swing > SOLID_MV and low * height < hump.height < high * height
        for weight, like, hump, height in zip(
            seen.weights, known, seen.candidate.humps, usual.height, strict=True
        )
    )
