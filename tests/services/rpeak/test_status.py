from itertools import groupby

import numpy as np
import pytest

from tests.services.rpeak.waves import (
    beats,
    clock,
    errors,
    noise,
    peaks,
    regular,
    sinus,
    statuses,
    train,
    triangle,
)

T = clock(250, 20)
AWAY = (T >= 7.6) & (T < 12.1)


def changes(x, **options):
    return [(state, next(same).t) for state, same in groupby(statuses(x, **options), lambda s: s.state)]


def test_the_state_is_given_each_whole_second_with_each_leads_quality():
    x, _ = sinus()
    said = statuses([x, noise(len(x), 0.5), np.nan * x])
    assert [(status.t, status.state) for status in said] == [(second, "ok") for second in range(20)]
    good, noisy, off = said[-1].quality
    assert good > 0.9 > 0.5 > noisy > off == 0


@pytest.mark.parametrize(("value", "rails"), [(np.nan, None), (np.inf, None), (5, (-5, 5)), (-8, None)])
def test_a_lead_that_is_missing_or_stuck_is_off_and_makes_no_beat(value, rails):
    x, truth = sinus()
    x[AWAY] = value
    expected = [("ok", 0), ("lead_off", pytest.approx(7.8, abs=0.01)), ("ok", pytest.approx(12.1))]
    assert changes(x, rails=rails) == expected
    found = beats(x, rails=rails)
    assert errors([beat.t for beat in found], truth[(truth < 7.6) | (truth > 12.1)]) == ([], [])
    assert next(beat for beat in found if beat.t > 12).rr_s is None


@pytest.mark.parametrize("offset_mv", [0, 25])
def test_a_flat_line_is_not_lead_off(offset_mv):
    x, _ = sinus(sizes=lambda t: t < 8)
    assert changes(x + offset_mv) == [("ok", 0)]


def test_a_qrs_that_clips_is_a_beat_and_not_lead_off():
    truth = regular(80, 20)
    x = np.clip(train(T, truth, triangle(5, 0.12)), -1, 1)
    assert changes(x, rails=(-1, 1)) == [("ok", 0)]
    assert errors(peaks(x, rails=(-1, 1)), truth, 0.07) == ([], [])


def test_a_few_missing_samples_change_nothing():
    x, _ = sinus()
    x[1000:1010] = x[2001::97] = np.nan
    assert changes(x) == [("ok", 0)]


def test_an_ecg_that_is_mostly_gaps_cannot_be_trusted():
    x, _ = sinus()
    x[T % 0.2 > 0.02] = np.nan
    assert changes(x)[-1][0] == "noisy"


@pytest.mark.parametrize("flat_leads", [0, 1])
def test_heavy_noise_is_noisy_until_it_ends(flat_leads):
    x, _ = sinus()
    said = changes([x + AWAY * noise(len(x), 0.8), *[0 * x] * flat_leads])
    assert [state for state, _ in said] == ["ok", "noisy", "ok"]
    assert said[1][1] <= 10
    assert said[2][1] <= 14


def fibrillation():
    hz = 5 + np.sin(2.1 * T) + 0.7 * np.sin(5.3 * T)
    return (0.8 + 0.4 * np.sin(3.7 * T)) * np.sin(2 * np.pi * np.cumsum(hz) / 250)


@pytest.mark.parametrize(
    "x",
    [fibrillation(), 2 * np.sin(20 * T), train(T, regular(300, 20), triangle(2, 0.1)), 0 * T],
    ids=["fibrillation", "ventricular tachycardia", "300 a minute", "asystole"],
)
def test_a_lethal_rhythm_is_not_noise(x):
    assert changes(x + noise(len(T), 0.03)) == [("ok", 0)]


def test_bursts_of_heavy_noise_are_noisy_in_spite_of_the_lulls():
    t = np.arange(5000) / 250
    states = [status.state for status in statuses(noise(len(t), 1.0) * (t % 2.5 < 1.9))[3:]]
    assert states.count("noisy") > 0.75 * len(states)
