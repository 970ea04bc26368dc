import numpy as np
import pytest

from bus.messages import Beat, EcgStatus
from services.rpeak.rhythms import make_core
from tests.services.rpeak.rhythms.signals import changes, conducted, said


def irregular(count, seed=0):
    return np.random.default_rng(seed).uniform(0.45, 0.95, count)


def afib_from(intervals, p_mv, labels="N", more=()):
    """What is said when the beats are given, so that only the rhythm's own rule is tried."""
    beats = [
        Beat(t=t, t_emit=t + 0.3, rr_s=rr_s, label=labels[number % len(labels)])
        for number, (t, rr_s) in enumerate(zip(0.5 + np.cumsum(intervals), intervals, strict=True))
    ]
    return changes(said("afib", conducted(intervals, p_mv), make_core=make_core, findings=[*more, *beats]))


def test_it_comes_and_goes_with_the_rhythm():
    parts = [conducted([0.8] * 30, 0.15), conducted(irregular(90), 0), conducted([0.8] * 40, 0.15)]
    starts, ends = np.cumsum([len(part) / 250 for part in parts[:2]])
    (first, raised), (second, cleared) = changes(said("afib", np.concatenate(parts)))
    assert (first, second) == ("present", "absent")
    assert 0 < raised - starts < 30
    assert 0 < cleared - ends < 20


@pytest.mark.parametrize("seed", range(3))
def test_random_intervals_are_enough_within_a_minute_though_a_wave_precedes_each_beat(seed):
    ((state, raised),) = afib_from(irregular(110, seed), 0.15)
    assert state == "present"
    assert raised < 60


@pytest.mark.parametrize("p_mv", [0, 0.15])
@pytest.mark.parametrize(
    "pattern", [[0.8], [0.5, 1.0], [0.8, 0.5, 1.1], [0.8, 0.8, 0.5, 1.1], [0.8] * 6 + [0.5, 1.1]], ids=str
)
def test_a_steady_rhythm_or_repeating_ectopy_is_not_fibrillation(pattern, p_mv):
    jitter = np.random.default_rng(0).normal(1, 0.015, 120)
    assert afib_from(np.resize(pattern, 120) * jitter, p_mv) == []


@pytest.mark.parametrize("beats_a_breath", [3.4, 4.6, 6.5, 9])
def test_sinus_arrhythmia_is_not_fibrillation(beats_a_breath):
    assert afib_from(0.9 + 0.2 * np.sin(2 * np.pi * np.arange(120) / beats_a_breath), 0.15) == []


def test_ventricular_beats_at_random_times_say_nothing_of_the_atria():
    intervals = np.where(np.arange(120) % 4 < 2, 0.8, irregular(120))
    assert afib_from(intervals, 0, labels="NNVN") == []


def test_beats_in_a_noisy_ecg_are_not_heard_and_what_was_known_goes_stale():
    noisy = EcgStatus(t=40, t_emit=40, state="noisy")
    (first, _), (second, cleared) = afib_from(irregular(110), 0, more=[noisy])
    assert (first, second) == ("present", "absent")
    assert cleared == pytest.approx(60, abs=1.5)
