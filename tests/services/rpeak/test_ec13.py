"""The rows of the EC13 table that concern beat detection."""

import numpy as np
import pytest
import wfdb
from scipy import signal

from tests.services.rpeak.waves import (
    arch,
    clock,
    errors,
    noise,
    peaks,
    pulses,
    regular,
    sinus,
    train,
    triangle,
)

NONE = ([], [])


@pytest.mark.parametrize("bpm", [30, 80, 200, 250, 300])
@pytest.mark.parametrize("mv", [0.5, 5])
@pytest.mark.parametrize("width_s", [0.04, 0.07, 0.12])
def test_every_qrs_in_the_range_is_counted(bpm, mv, width_s):
    truth = regular(bpm, 10)
    assert errors(peaks(train(clock(360, 10), truth, triangle(mv, width_s)), 360), truth, 0.01) == NONE


@pytest.mark.parametrize("fs", [250, 360, 1000])
@pytest.mark.parametrize(("mv", "width_s"), [(0.15, 0.04), (0.15, 0.07), (0.15, 0.12), (1, 0.01)])
@pytest.mark.parametrize("real_s", [0, 6])
def test_what_is_too_small_or_too_brief_is_not_counted(fs, mv, width_s, real_s):
    t, times = clock(fs, 20), regular(79, 20)
    real = times < real_s
    x = train(t, times[real], triangle()) + train(t, times[~real], triangle(mv, width_s))
    assert errors(peaks(x, fs), times[real]) == NONE


@pytest.mark.parametrize("mv", [0.4, 0.8, 1.2])
@pytest.mark.parametrize("power", [1, 2])
def test_a_tall_t_wave_is_not_counted(mv, power):
    t, truth = clock(500, 12), regular(80, 12)
    x = train(t, truth, triangle()) + train(t, truth, arch(mv, 0.18, 0.216, power))
    assert errors(peaks(x, 500), truth) == NONE


def test_drift_does_not_hide_a_small_qrs():
    t, truth = clock(250, 30), regular(80, 30)
    x = train(t, truth, triangle(0.5)) + 2 * signal.sawtooth(2 * np.pi * 0.1 * t, 0.5)
    assert errors(peaks(x), truth) == NONE


@pytest.mark.parametrize("fs", [125, 256, 500])
@pytest.mark.parametrize("hz", [50, 60])
@pytest.mark.parametrize("mv", [1, 3])
def test_mains_as_large_as_the_qrs_changes_nothing(fs, hz, mv):
    x, truth = sinus(fs, 12, bpm=110)
    assert errors(peaks(x + mv * np.sin(2 * np.pi * hz * clock(fs, 12) + 1), fs), truth) == NONE


@pytest.mark.parametrize("fs", [250, 500])
@pytest.mark.parametrize("mv", [2, -20, -700])
@pytest.mark.parametrize("width_s", [0.0001, 0.002])
@pytest.mark.parametrize("tail_s", [0, 0.004, 0.025, 0.1])
def test_pacer_pulses_are_never_counted(fs, mv, width_s, tail_s):
    t, times = clock(fs, 7), regular(80, 7)
    paced = pulses(fs, 7, times, mv, width_s, tail_s) + noise(len(t), 0.01)
    assert not peaks(paced, fs).size, "alone"
    for delay_s in (0.15, 0.25):
        assert not peaks(paced + np.roll(paced, round(delay_s * fs)), fs).size, "in pairs"
    for name, truth in (("capturing", times + 0.084), ("ineffective", regular(30, 7, 0.9))):
        assert errors(peaks(paced + train(t, truth, triangle()), fs), truth) == NONE, name


def recorded(data, name):
    record = wfdb.rdrecord(data / "aami-ec13" / name)
    return peaks(record.p_signal.T, record.fs)


@pytest.mark.parametrize(("figure", "bpm"), [("3a", 80), ("3b", 60), ("3c_first14s", 120), ("3d", 90)])
def test_every_beat_of_the_irregular_rhythms_is_counted(data, figure, bpm):
    assert 60 / np.diff(recorded(data, f"aami{figure}")).mean() == pytest.approx(bpm, abs=2.5)


@pytest.mark.parametrize("size", ["h", "derived", "d"])
def test_the_ventricular_tachycardia_is_counted_from_its_onset(data, size):
    found = recorded(data, f"aami4b_{size}")
    run = found[found > 30.75]
    assert run[4] < 33
    assert 60 / np.diff(run).mean() == pytest.approx(195, abs=5)
