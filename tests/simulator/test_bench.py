"""Each part of a stimulus is what it claims, measured from its samples."""

import msgspec
import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from bedside.plan import Plan
from bus.signals import Role
from simulator.bench.front_end import Pulse, recorded
from simulator.bench.generator import Generator
from simulator.bench.stimulus import Excerpt, Periodic, Qrs, Stimulus, Tachycardia, Train
from simulator.patient.script import Script

MIXED = Stimulus(
    parts=(
        Train(Qrs(t_mv=0.3), 77, 0.5),
        Train(Pulse(-700, 0.002, 2, 0.1), 80, 0.1, until_s=9),
        Tachycardia(1, 206, 6),
        Periodic(1, 50),
        Excerpt(Script()),
    )
)


def samples(*parts, seconds, fs=500.0):
    return Generator(Stimulus(parts=parts, fs=fs, noise_mv=0)).read(Role.ECG, 0, round(seconds * fs))[0]


def strongest_hz(mv, fs=500):
    return np.abs(np.fft.rfft(mv - mv.mean())).argmax() * fs / len(mv)


@pytest.mark.parametrize(("mv", "width_s"), [(0.5, 0.04), (5, 0.12), (1, 0.01)])
def test_the_test_qrs_has_the_standards_corners(mv, width_s):
    wave = Qrs(mv, width_s)
    ecg = samples(Train(wave, 30, 0.5), seconds=1, fs=16_000)
    start, *_, end = np.flatnonzero(np.abs(ecg) > 1e-6)
    assert (ecg.max(), ecg.min()) == pytest.approx((0.875 * mv, -0.125 * mv), rel=0.01)
    turns = np.array([ecg.argmax(), ecg.argmin(), end]) - start
    assert turns / 16_000 / width_s == pytest.approx([0.4375, 0.9375, 1], abs=0.015)
    assert ecg.argmax() == 8000


def test_the_t_wave_lasts_180_ms_and_ends_350_ms_after_the_qrs_starts():
    ecg = samples(Train(Qrs(t_mv=1.2), 30, 0.5), seconds=1, fs=1000)
    start = np.flatnonzero(ecg)[0]
    t_wave = np.flatnonzero(ecg[start + 110 :] > 1e-6) + 110
    assert (ecg.max(), len(t_wave), t_wave[-1]) == pytest.approx((1.2, 180, 350), rel=0.01)


def test_a_train_keeps_its_rate_and_its_r_peaks_are_where_it_says():
    train = Train(Qrs(), 250, 0.5, until_s=9)
    ecg = samples(train, seconds=12)
    peaks = np.flatnonzero((ecg[1:-1] > ecg[:-2]) & (ecg[1:-1] > ecg[2:]) & (ecg[1:-1] > 0.5)) + 1
    assert peaks / 500 == pytest.approx(0.5 + 0.24 * np.arange(36))
    assert Stimulus(parts=(train, Train(Pulse(2, 0.001), 80, 0))).r_peaks(12) == pytest.approx(peaks / 500)


@pytest.mark.parametrize("fs", [250, 500, 1000])
@pytest.mark.parametrize(("mv", "width_s"), [(2, 0.0001), (-700, 0.0001), (700, 0.002)])
def test_a_pulse_keeps_its_area_wherever_it_falls_between_samples(mv, width_s, fs):
    for offset in np.arange(5) / 5:
        trace = recorded(Pulse(mv, width_s), (np.arange(-20, 200) + offset) / fs, fs)
        assert trace.sum() / fs == pytest.approx(mv * width_s, rel=0.06)
        assert np.abs(trace).max() < abs(mv)
        assert not trace[:20].any()


def test_the_front_end_is_3_db_down_at_150_hz():
    gain = np.abs(np.fft.rfft(recorded(Pulse(1, 0.0001), np.arange(20_000) / 20_000, 500)))
    assert gain[[50, 150, 300]] / gain[0] == pytest.approx([1, 0.707, 1 / 16], rel=0.02)


@pytest.mark.parametrize("mv", [20, -20])
def test_a_tail_opposes_its_pulse_and_dies_with_its_time_constant(mv):
    early, late = recorded(Pulse(mv, 0.001, 2, 0.1), np.array([0.051, 0.151]), 500)
    assert early == pytest.approx(-np.sign(mv) * 2 * np.exp(-0.5), rel=0.04)
    assert early / late == pytest.approx(np.e, rel=0.01)


def test_tachycardia_has_its_size_and_rate_and_starts_without_a_step():
    ecg = samples(Tachycardia(2, 206, 2), seconds=32)
    assert not ecg[:1000].any()
    assert np.abs(np.diff(ecg)).max() < 0.1
    assert (np.ptp(ecg), 60 * strongest_hz(ecg[1000:])) == pytest.approx((2, 206), rel=0.002)


def test_hum_is_a_sine_and_drift_a_triangle():
    hum, drift = samples(Periodic(1, 60), seconds=1), samples(Periodic(4, 0.1, triangle=True), seconds=20)
    assert (np.ptp(hum), hum.std(), strongest_hz(hum)) == pytest.approx((1, 8**-0.5, 60), rel=0.01)
    assert (np.ptp(drift), strongest_hz(drift)) == pytest.approx((4, 0.1))
    assert np.abs(np.diff(drift)) * 500 == pytest.approx(0.8, rel=0.01)


def test_an_excerpt_is_the_files_own_samples_from_its_start_and_can_repeat(tmp_path):
    mv = np.sin(np.arange(5000) ** 2 / 1e5)
    wfdb.wrsamp("r", 500, ["mV"], ["II"], mv[:, None], fmt=["16"], write_dir=tmp_path)
    file = str(tmp_path / "r")
    assert samples(Excerpt(file, 1, gain=2), seconds=9) == pytest.approx(2 * mv[500:], abs=1e-3)
    assert samples(Excerpt(file, repeat_s=3), seconds=12) == pytest.approx(np.tile(mv[:1500], 4), abs=1e-3)
    assert Generator(Stimulus(parts=(Excerpt(file, 1),))).duration_s == 9


@given(st.integers(0, 5000), st.integers(1, 2500))
def test_any_span_reads_the_same_as_in_the_whole(start, count):
    generator = Generator(MIXED)
    whole = generator.read(Role.ECG, 0, 7500)
    assert np.array_equal(generator.read(Role.ECG, start, start + count), whole[:, start : start + count])


def test_a_stimulus_survives_the_trip_to_the_replayers_process():
    plan = Plan(stimuli=(MIXED,))
    assert msgspec.json.decode(msgspec.json.encode(plan), type=Plan) == plan
