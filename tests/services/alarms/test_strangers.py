"""Artefact that is counted as beats."""

import numpy as np
import pytest

from bus.messages import Beat, Rhythm
from tests.services.alarms.rig import alarms

PLAIN = ("N", -20.0)
WELL = [(t, *PLAIN) for t in np.arange(0.25, 10.1, 0.75)]  # the last beat is at 10 s
SLOW = [(10 + 1.4 * n, *PLAIN) for n in range(1, 14)]


def found(*waves):
    """Each is its time, its label, and its log odds of being ventricular."""
    waves = sorted([*WELL, *waves])
    return [
        Beat(t=t, t_emit=t + 0.25, label=label, v_odds=odds, rr_s=t - waves[n - 1][0] if n else None)
        for n, (t, label, odds) in enumerate(waves)
    ]


@pytest.mark.parametrize(
    "waves",
    [
        [(11.8, "N", -3), (13.6, "Q", -2), (14.8, "N", -1), (17, "N", -4)],
        [(13.1, "P", None), (16.4, "Q", -10)],
        [(13.6, "Q", -3), (15, "Q", -2), (16.3, "N", -2)],
    ],
    ids=["labelled normal", "only two", "steady by chance"],
)
def test_doubtful_beats_cannot_hide_an_arrest_past_the_limit(waves):
    log = alarms(found(*waves), duration_s=28)
    assert log.first("ecg_noisy").t_emit < 20 < log.first("asystole").t_emit


def test_doubtful_beats_cannot_hide_a_slow_heart_past_the_limit():
    log = alarms(found(*SLOW, *[(t, "V", 1) for t in (11.9, 13.7, 14.6, 16.3, 17.6, 19.3)]))
    assert log.first("ecg_noisy").t_emit < 20 < log.first("hr_low").t_emit
    assert log.states("ecg_noisy") == ["raised", "cleared"]


@pytest.mark.parametrize(
    "waves",
    [
        [*SLOW, *((t - 0.9, "V", 1) for t, *_ in SLOW)],
        [*SLOW, *((t - 0.5 - 0.1 * (n % 5), "V", 7) for n, (t, *_) in enumerate(SLOW))],
        [(10 + 0.65 * n, "N", -2) for n in range(1, 30)],
        [(10 + 0.5 * n, "P", None) for n in range(1, 30)],
    ],
    ids=["bigeminy", "plain ectopy", "a new shape in the old rhythm", "pacing begins"],
)
def test_the_hearts_own_odd_beats_raise_nothing(waves):
    assert alarms(found(*waves)).raised() == []


def test_fibrillation_that_fades_to_a_flat_line_is_not_called_noise():
    waves = [(t, "V", 3) for t in 10 + np.cumsum([0.2, 0.5, 0.3] * 12)]
    said = [
        Rhythm(t=12, t_emit=t, name="vfib", state="present" if t < 23 else "absent") for t in range(12, 24)
    ]
    raised = alarms([*found(*waves), *said], duration_s=30).raised()
    assert {"vfib", "asystole", "ecg_noisy"}.intersection(raised) == {"vfib", "asystole"}
