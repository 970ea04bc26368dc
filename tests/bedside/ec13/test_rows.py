"""Each row's stimuli are those that it names."""

import numpy as np
import pytest

from bedside.ec13 import figures
from bedside.ec13.cases import Bench
from bedside.ec13.checks import TRIAL_S
from bedside.ec13.playing import plan_of
from bedside.ec13.table import ROWS
from bus.conditions import EC13_LIMIT_S
from bus.settings import Settings


def cases(row, phases=1, folder=None):
    return ROWS[row](Bench(phases, folder))


def ecg(trial):
    """Times and millivolts."""
    playback = plan_of([trial.stimulus], Settings()).open()[0]
    signal = playback.bed.signals[0]
    mv = playback.read(signal, 0, signal.count_before(TRIAL_S))[0]
    return np.arange(len(mv)) / signal.fs, mv


def upstrokes(trial, level=0.6):
    t, mv = ecg(trial)
    return t[1:][(mv[:-1] < level) & (mv[1:] >= level)]


def waves(case, part=0):
    return [trial.stimulus.parts[part].wave for trial in case.trials]


@pytest.mark.parametrize("row", ROWS)
def test_no_two_trials_of_a_case_are_alike(row):
    for case in cases(row, 20):
        assert case.not_run or len({trial.stimulus for trial in case.trials}) >= 20


@pytest.mark.parametrize(("row", "bpm"), [("standstill", 0), ("low-rate", 40), ("high-rate", 120)])
def test_a_step_is_timed_from_the_last_beat_at_80(row, bpm):
    for trial in cases(row, 3)[0].trials:
        beats, last_s = upstrokes(trial), trial.check.last_beat_s
        before, after = beats[beats <= last_s], beats[beats > last_s]
        assert before[-1] == pytest.approx(last_s, abs=0.02)
        assert 60 / np.diff(before) == pytest.approx(80, abs=1)
        assert 60 / np.diff(after) == pytest.approx(bpm, abs=1)
        assert bool(bpm) == bool(len(after))
        assert last_s + EC13_LIMIT_S < TRIAL_S


def test_accuracy_spans_30_to_250_bpm():
    trials = cases("accuracy")[0].trials
    rates = [60 / np.diff(upstrokes(trial)).mean() for trial in trials]
    assert rates == pytest.approx([trial.check.bpm for trial in trials], rel=0.002)
    assert (min(rates), max(rates)) == pytest.approx((30, 250), rel=0.002)


def test_the_qrs_rows_reach_the_corners_of_their_ranges():
    adult, newborn, small, narrow = (
        {(wave.mv, wave.width_s) for wave in waves(case)} for case in cases("qrs-range") + cases("not-a-qrs")
    )
    assert adult >= {(0.5, 0.07), (0.5, 0.12), (5, 0.07), (5, 0.12)}
    assert newborn >= {(0.5, 0.04), (5, 0.04)}
    assert ({mv for mv, _ in small}, narrow) == ({0.15}, {(1, 0.01)})


def test_one_phase_is_enough_to_meet_the_tallest_t_wave_and_the_whole_drift():
    assert max(ecg(trial)[1].max() for trial in cases("tall-t")[0].trials) == pytest.approx(1.2, abs=0.03)
    (trial,) = cases("drift")[0].trials
    assert np.ptp(ecg(trial)[1]) == pytest.approx(4.3, abs=0.3)
    assert trial.stimulus.parts[0].wave.mv == 0.5


def test_mains_has_the_size_that_is_reported():
    for case, hz in zip(cases("mains"), (50, 60), strict=True):
        for trial in case.trials:
            t, mv = ecg(trial)
            hum = trial.stimulus.parts[1]
            assert abs(hum.hz - hz) < 0.21
            assert 4 * abs(np.mean(mv * np.exp(2j * np.pi * hum.hz * t))) == pytest.approx(
                trial.size_mv, rel=0.05
            )


def test_every_pacer_case_reaches_the_corners():
    for case in cases("pacer-pulses") + cases("ineffective-pacing"):
        pulses = waves(case, -1)
        corners = {(mv, width_s) for mv in (2, -2, 700, -700) for width_s in (0.0001, 0.002)}
        assert {(pulse.mv, pulse.width_s) for pulse in pulses} >= corners
        assert {pulse.tail_s for pulse in pulses} == ({0.004, 0.025, 0.1} if "tail" in case.name else {0})


@pytest.mark.parametrize(("number", "gap_s"), [(4, 0.15), (6, 0.25)])
def test_an_a_v_pair_comes_before_its_qrs_and_goes_on_without_it(number, gap_s):
    trial = next(t for t in cases("pacer-pulses")[number].trials if t.label == "+700 mV, 0.1 ms")
    pulses = upstrokes(trial, level=6)
    assert np.diff(pulses)[::2] == pytest.approx(gap_s, abs=0.003)
    assert 0.07 < trial.check.r_peaks[0] - pulses[1] < 0.09
    assert pulses[-1] > trial.check.r_peaks[-1] + 7


def test_ineffective_pulses_come_at_80_and_the_qrs_at_30():
    trial = next(t for t in cases("ineffective-pacing")[0].trials if t.label == "+700 mV, 0.1 ms")
    assert 60 / np.diff(upstrokes(trial, level=6)) == pytest.approx(80, abs=0.5)
    assert 60 / np.diff(trial.stimulus.r_peaks(TRIAL_S)) == pytest.approx(30, abs=0.1)


def assert_tachycardia(case, size_mv, bpm):
    for trial in case.trials:
        (t, mv), check = ecg(trial), trial.check
        last = np.abs(t - check.last_beat_s) < 0.3
        assert t[last][mv[last].argmax()] == pytest.approx(check.last_beat_s, abs=0.005)
        assert np.ptp(mv[(t > check.last_beat_s + 0.1) & (t < check.onset_s - 0.01)]) < 0.06
        assert np.ptp(mv[np.abs(t - check.onset_s) < 0.06]) > 0.2 * size_mv
        after = mv[t > check.onset_s]
        spectrum = np.abs(np.fft.rfft(after - after.mean(), 2**16))
        assert np.ptp(after) == pytest.approx(size_mv, rel=0.12)
        assert 60 * spectrum.argmax() / 2**16 / t[1] == pytest.approx(bpm, rel=0.02)
        assert check.last_beat_s + EC13_LIMIT_S < TRIAL_S


def test_figure_4a_is_a_named_stand_in_at_three_sizes():
    for case, size_mv in zip(cases("tachycardia", 2)[:3], (0.5, 1, 2), strict=True):
        assert case.stand_in
        assert_tachycardia(case, size_mv, 206)


def test_figure_4b_starts_where_the_suite_says(data):
    for case, size_mv in zip(cases("tachycardia", 2, figures.folder(data))[3:], (1, 2, 4), strict=True):
        assert_tachycardia(case, size_mv, 195)


def test_each_file_that_is_no_original_is_named_a_stand_in(data):
    folder = figures.folder(data)
    recorded = cases("irregular", 2, folder) + cases("tachycardia", 2, folder)[3:]
    assert [case.name for case in recorded if case.stand_in] == [
        "figure 3b",
        "figure 3c",
        "figure 4b, full size",
    ]
    assert all(np.isfinite(ecg(trial)[1]).all() for case in recorded for trial in case.trials)


def test_figure_3c_repeats_without_a_seam(data):
    trial = cases("irregular", 1, figures.folder(data))[2].trials[0]
    t, mv = ecg(trial)
    deepest = t[1:][(mv[:-1] > -0.58) & (mv[1:] <= -0.58)]  # one beat in each cycle of four
    assert np.diff(deepest) == pytest.approx(2, abs=0.02)
