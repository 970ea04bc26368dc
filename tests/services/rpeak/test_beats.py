"""The inputs that break other detectors."""

import numpy as np
import pytest

from bus.messages import BEAT_LOOKAHEAD_S
from bus.settings import RpeakSettings, Settings
from tests.services.rpeak.waves import (
    arch,
    beats,
    bell,
    clock,
    errors,
    heartbeat,
    noise,
    peaks,
    regular,
    sinus,
    train,
    triangle,
)

NONE = ([], [])


@pytest.mark.parametrize("fs", [50, 62.5, 128, 249.89, 360, 1000, 2000, 8000])
def test_each_r_peak_is_timed_closely_and_reported_soon_at_any_sample_rate(fs):
    x, truth = sinus(fs, 12, bpm=77)
    found = beats(x, fs)
    assert [beat.t for beat in found] == pytest.approx(truth, abs=0.006 if fs < 100 else 0.002)
    assert max(beat.t_emit - beat.t for beat in found[1:]) <= BEAT_LOOKAHEAD_S
    assert [beat.rr_s for beat in found] == [None, *map(pytest.approx, np.diff([b.t for b in found]))]


@pytest.mark.parametrize("method", ["what", "hwat", "wat", "hat"])
def test_each_of_the_papers_methods_finds_the_beats(method):
    x, truth = sinus()
    settings = Settings(rpeak=RpeakSettings(method=method))
    assert errors(peaks(x + noise(len(x), 0.02), settings=settings), truth) == NONE


@pytest.mark.parametrize("missing", [1, 5])
def test_a_few_missing_samples_leave_the_intervals_alone(missing):
    x, truth = sinus()
    for at in (truth[4], truth[8] + 0.2, truth[12] - 0.03):
        x[round(at * 250) :][:missing] = np.nan
    assert [beat.rr_s for beat in beats(x)[1:]] == pytest.approx(np.diff(truth), abs=0.02)


def test_no_interval_is_given_across_a_gap_that_could_hide_a_beat():
    x, truth = sinus()
    x[round((truth[8] - 0.07) * 250) :][:35] = np.nan
    found = beats(x)
    assert errors([beat.t for beat in found], np.delete(truth, 8)) == NONE
    assert [i for i, beat in enumerate(found) if beat.rr_s is None] == [0, 8]


@pytest.mark.parametrize("at", [0.2, 0.9, 2.2])
def test_a_huge_early_artefact_is_forgotten_within_seconds(at):
    x, truth = sinus()
    x[round(at * 250) :][:12] += 20
    found = peaks(x)
    assert errors(found[found > at + 3], truth[truth > at + 3]) == NONE


def test_an_inverted_lead_on_an_offset_gives_the_same_beats():
    x, _ = sinus()
    x += noise(len(x), 0.02)
    assert peaks(25 - x) == pytest.approx(peaks(x), abs=1e-3)


@pytest.mark.parametrize("halved", [slice(9, 10), slice(0, None, 2), slice(1, None, 2)])
def test_beats_at_half_height_are_counted(halved):
    sizes = np.ones(len(regular(80, 20)))
    sizes[halved] = 0.5
    x, truth = sinus(sizes=sizes)
    assert errors(peaks(x), truth) == NONE


def test_search_back_finds_a_small_beat_once_it_is_missed():
    x, truth = sinus(sizes=lambda t: np.where(np.arange(len(t)) == 9, 0.14, 1) * 3)
    found = beats(x)
    assert errors([beat.t for beat in found], truth) == NONE
    assert found[9].t_emit - found[9].t > BEAT_LOOKAHEAD_S


@pytest.mark.parametrize(("before", "after"), [(5, 0.5), (1, 0.3), (1, 4)])
def test_a_lasting_change_of_size_is_followed_within_seconds(before, after):
    x, truth = sinus(sizes=lambda t: np.where(t < 10, before, after))
    found = peaks(x)
    assert errors(found[found > 13], truth[truth > 13]) == NONE


def test_a_low_voltage_ecg_is_followed():
    x, truth = sinus(sizes=0.22)
    assert errors(peaks(x + noise(len(x), 0.005)), truth) == NONE


@pytest.mark.parametrize(("before", "after"), [(80, 40), (80, 160), (40, 250), (200, 50)])
def test_no_beat_is_lost_at_a_sudden_change_of_rate(before, after):
    t, old = clock(250, 24), regular(before, 10)
    new = regular(after, 24, old[-1] + 60 / after)
    x = train(t, old, heartbeat(before)) + train(t, new, heartbeat(after))
    assert errors(peaks(x + noise(len(t), 0.02)), [*old, *new]) == NONE


@pytest.mark.parametrize("fs", [50, 250])
@pytest.mark.parametrize("rms_mv", [0.01, 0.03])
def test_noise_alone_gives_no_beat(fs, rms_mv):
    assert not beats(noise(fs * 600, rms_mv), fs, block_s=60)


@pytest.mark.parametrize("bpm", [60, 170])
@pytest.mark.parametrize("p_mv", [0, 0.15, 0.25])
def test_p_waves_noise_drift_and_hum_give_no_beat_after_the_last(bpm, p_mv):
    t, truth = clock(250, 300), regular(bpm, 10)
    x = train(t, truth, heartbeat(bpm, p_mv)) + train(t, regular(80, 300, 10.6), bell(p_mv, 0.022))
    x += noise(len(t), 0.03) + 0.5 * np.sin(1.5 * t) + 0.2 * np.sin(2 * np.pi * 50 * t)
    assert errors(peaks(x, block_s=60), truth) == NONE


def test_p_waves_as_large_as_a_small_qrs_are_remembered_through_a_standstill():
    t, truth = clock(250, 60), regular(70, 10)
    x = train(t, truth, triangle(3, 0.08)) + train(t, regular(70, 60) - 0.17, bell(0.6, 0.022))
    assert errors(peaks(x), truth) == NONE


@pytest.mark.parametrize("start_s", [-0.05, -0.12])
def test_a_recording_that_opens_on_a_tall_t_wave_does_not_count_it(start_s):
    t, times = clock(250, 10), regular(80, 10, start_s)
    x = train(t, times, triangle()) + train(t, times, arch(1.2, 0.18, 0.216))
    assert errors(peaks(x), times[1:]) == NONE


@pytest.mark.parametrize("bpm", [160, 200, 250])
def test_a_ventricular_tachycardia_with_no_baseline_is_counted_once_a_cycle(bpm):
    t, (x, _) = clock(250, 20), sinus(sizes=lambda t: t < 7.7)
    phase = 2 * np.pi * bpm / 60 * (t - 8)
    found = peaks(x + (t > 8) * (np.sin(phase) + 0.3 * np.sin(2 * phase)))
    assert 60 / np.diff(found[found > 9]).mean() == pytest.approx(bpm, rel=0.05)


SPOILED = {
    "flat": lambda x, seed: 0 * x,
    "tiny": lambda x, seed: 0.03 * x + noise(len(x), 0.01, seed),
    "noisy": lambda x, seed: x + noise(len(x), 1.0, seed),
    "off": lambda x, seed: np.nan * x,
}


@pytest.mark.parametrize("others", [1, 14])
@pytest.mark.parametrize("kind", SPOILED)
def test_one_good_lead_is_enough(kind, others):
    x, truth = sinus()
    found = peaks([*(SPOILED[kind](x, seed) for seed in range(others)), x])
    assert errors(found[found > 3], truth[truth > 3]) == NONE


@pytest.mark.parametrize("kind", SPOILED)
def test_the_other_lead_takes_over_when_the_best_one_fails(kind):
    x, truth = sinus()
    failing = np.where(clock(250, 20) < 9.9, 2 * x, SPOILED[kind](x, 0))
    missed, extra = errors(peaks([failing, -0.7 * x]), truth)
    assert all(9.8 < t < 11.5 for t in missed + extra)
    assert len(missed) <= 1


@pytest.mark.parametrize(("count", "mv"), [(1, 1.1), (6, 0.8), (6, 1.1)])
@pytest.mark.parametrize("width_s", [0.12, 0.16])
def test_smooth_wide_beats_are_counted_from_the_first(count, mv, width_s):
    t, before = clock(250, 16), regular(75, 10)
    run = before[-1] + 0.5 * np.arange(1, count + 1)
    after = np.arange(run[-1] + 1.1, 15.5, 0.8)
    x = train(t, [*before, *after], heartbeat(75)) + train(t, run, arch(mv, width_s))
    assert errors(peaks(x), np.r_[before, run, after]) == ([], [])


def test_small_normal_beats_are_found_when_bigeminy_opens_on_the_large_ectopic_one():
    t, ectopic = clock(250, 20), np.arange(0.5, 19, 1.5)
    normal = ectopic[1:] - 0.55
    x = train(t, ectopic, bell(-1, 0.017)) + train(t, normal, bell(0.42, 0.017))
    missed, extra = errors(peaks(x), np.sort(np.r_[ectopic, normal]))
    assert (missed[1:], extra) == ([], [])


@pytest.mark.parametrize("gain", [4, 8])
def test_what_was_learned_at_a_higher_gain_never_shuts_out_the_beats(gain):
    t, truth = clock(250, 40), regular(75, 39)
    x = train(t, truth, triangle(0.6, 0.07)) + train(t, truth, bell(0.08, 0.02, -0.16))
    x[: 20 * 250] *= gain
    assert errors(peaks(x)[-15:], truth[-15:]) == NONE


@pytest.mark.parametrize("coupling_s", [0.42, 0.48, 0.56])
@pytest.mark.parametrize(("mv", "sigma_s"), [(1.4, 0.03), (2.0, 0.03), (1.5, 0.035)])
def test_the_smooth_beats_of_a_bigeminy_are_not_learned_as_t_waves(coupling_s, mv, sigma_s):
    t, usual = clock(250, 30), regular(37.5, 28)
    x = train(t, usual, heartbeat()) + train(t, usual + coupling_s, bell(mv, sigma_s))
    assert errors(peaks(x)[-20:], np.sort([*usual, *usual + coupling_s])[-20:]) == NONE
