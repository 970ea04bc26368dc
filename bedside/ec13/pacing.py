"""Pacemaker pulses, which must never be taken for beats."""

from collections.abc import Callable
from functools import partial
from itertools import product

from bedside.ec13.cases import RESTING_BPM, Bench, Case, Trial, beating, seed, slipping
from bedside.ec13.checks import TRIAL_S, Counts, Reads
from simulator.bench.front_end import Pulse
from simulator.bench.stimulus import Qrs, Stimulus, Train

_SIZES = ((2, 0.1), (2, 2), (20, 0.5), (700, 0.1), (700, 2))  # mV and ms: the corners, and a usual pulse
_TAILS_MS = (4, 25, 100)
_TAIL_SHARE, _TAIL_MOST_MV = 0.25, 2.0  # the largest overshoot that the standard is recalled to ask for
_PULSE_TO_PEAK_S = 0.084  # the pulse comes 40 ms before a QRS of 100 ms starts
_CAPTURE_LOST_S = 20.0
_ESCAPE_BPM = 30.0

PLAIN = tuple(Pulse(sign * mv, ms / 1000) for (mv, ms), sign in product(_SIZES, (1, -1)))
TAILED = tuple(  # the signs alternate, so that each size and each tail has both
    Pulse((-1) ** number * mv, ms / 1000, min(_TAIL_SHARE * mv, _TAIL_MOST_MV), tail_ms / 1000)
    for number, ((mv, ms), tail_ms) in enumerate(product(_SIZES, _TAILS_MS))
)


def _label(pulse: Pulse) -> str:
    tail = f", tail {1000 * pulse.tail_s:g} ms" if pulse.tail_s else ""
    return f"{pulse.mv:+g} mV, {1000 * pulse.width_s:g} ms{tail}"


def _alone(pulse: Pulse, phase: float) -> Trial:
    pulses = Train(pulse, slipping(RESTING_BPM), 0.5 + phase)
    return Trial(_label(pulse), Stimulus(parts=(pulses,), seed=seed(phase)), Counts())


def _paced(earlier_s: tuple[float, ...], pulse: Pulse, phase: float) -> Trial:
    """The QRS stops and the pulses go on, which shows which of the two was being counted."""
    beats = beating(Qrs(t_mv=0.2), phase, until_s=_CAPTURE_LOST_S)
    pulses = [Train(pulse, beats.rate, beats.first_s - _PULSE_TO_PEAK_S - lead_s) for lead_s in earlier_s]
    stimulus = Stimulus(parts=(beats, *pulses), seed=seed(phase))
    return Trial(_label(pulse), stimulus, Counts(tuple(stimulus.r_peaks(TRIAL_S))))


def _ineffective(pulse: Pulse, phase: float) -> Trial:
    parts = (beating(Qrs(t_mv=0.2), phase, _ESCAPE_BPM), Train(pulse, RESTING_BPM, 0.4))
    return Trial(_label(pulse), Stimulus(parts=parts, seed=seed(phase)), Reads(_ESCAPE_BPM))


def _cases(
    bench: Bench, name: str, how: str, expected: str, make: Callable[[Pulse, float], Trial]
) -> list[Case]:
    sizes = "±2 to ±700 mV, 0.1 to 2 ms"
    return [
        Case(name, f"{sizes}; {how}", expected, bench.trials(PLAIN, make)),
        Case(
            f"{name}, with a tail",
            f"{sizes}, with a tail of 4 to 100 ms; {how}",
            expected,
            bench.trials(TAILED, make),
            unconfirmed=f"the tail's size: {_TAIL_SHARE:.0%} of the pulse, and at most {_TAIL_MOST_MV:g} mV",
        ),
    ]


def pacer_pulses(bench: Bench) -> list[Case]:
    cases = _cases(bench, "pulses alone", "80 a minute", "none counted; asystole", _alone)
    for name, earlier_s in (
        ("pulse before a QRS", (0.0,)),
        ("A-V pair, 150 ms", (0.0, 0.15)),
        ("A-V pair, 250 ms", (0.0, 0.25)),
    ):
        how = f"a QRS follows, until {_CAPTURE_LOST_S:g} s"
        cases += _cases(bench, name, how, "only the QRS counted", partial(_paced, earlier_s))
    return cases


def ineffective_pacing(bench: Bench) -> list[Case]:
    return _cases(
        bench, "ineffective pacing", "80 a minute, with a QRS at 30", "30 bpm, within 5", _ineffective
    )
