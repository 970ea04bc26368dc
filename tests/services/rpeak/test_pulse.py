import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from bus.messages import Bed, samples
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Channel, Role, Signal
from services.rpeak.pulse import make_core
from tests.drive import drive
from tests.services.rpeak.pulses import FS, band_noise, every, ventilator, wave

T = np.arange(30 * FS) / FS
STEADY = every(75)


def pulses(x, fs=FS, role=Role.PLETH):
    return drive(make_core, {role: (fs, x)}, block_s=60)


def clean(found):
    return [pulse for pulse in found if pulse.clean]


def assert_each_found(found, times, unclean=3):
    found = [pulse for pulse in found if pulse.t > times[0]]
    assert [pulse.t for pulse in found] == pytest.approx(times + 0.05, abs=0.05)
    assert len(clean(found)) >= len(times) - unclean


@pytest.mark.parametrize("fs", [20, 62.5, 125, 1000])
@pytest.mark.parametrize("rate", [25, 40, 75, 120])
def test_each_pulse_is_reported_promptly_and_its_dicrotic_wave_is_not(rate, fs):
    found = pulses(wave(every(rate), fs=fs, dicrotic=0.35, noise=0.002), fs)
    assert_each_found(found, every(rate), unclean=3 if fs > 20 else 9)
    assert max(pulse.t_emit - pulse.t for pulse in found) < 0.52
    assert np.median([pulse.interval_s for pulse in found if pulse.interval_s]) == pytest.approx(
        60 / rate, 0.04
    )


@pytest.mark.parametrize("rate", [180, 240])
def test_a_racing_pulse_is_counted(rate):
    assert_each_found(pulses(wave(every(rate), dicrotic=0.1)), every(rate), unclean=7)


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x * 1e-12,
        lambda x: x * 4000 + 1e6,
        lambda x: (x + 0.3) % 1,
        lambda x: np.minimum(x, 0.6),
        lambda x: x + np.sin(1.6 * T),
        lambda x: x * (1 + 0.4 * np.sin(1.6 * T)),
    ],
    ids=["tiny", "huge", "wrapped", "clipped", "wandering", "swelling"],
)
def test_the_recorder_does_not_matter(change):
    assert_each_found(pulses(change(wave(STEADY))), STEADY)


@pytest.mark.parametrize("gain", [0.1, 10])
def test_a_change_of_gain_costs_about_ten_seconds(gain):
    found = pulses(wave(STEADY) * np.where(T > 14.5, gain, 1))
    assert len([pulse for pulse in clean(found) if pulse.t > 25.5]) == np.sum(STEADY > 25.5)


@pytest.mark.parametrize(
    ("times", "sizes"),
    [
        (1 + np.cumsum(np.random.default_rng(1).uniform(0.5, 1.1, 34)), [1, 0.8, 1.1, 0.7, 0.9]),
        (1 + np.cumsum([1.05, 0.55] * 17), [1, 0.6]),
        (np.r_[every(75, stop=12), every(75, 15)], 1),
        (np.r_[every(80, stop=15), every(30, 16)], 1),
        (np.r_[every(70, stop=15.6), every(150, 15.3)], 1),
    ],
    ids=["fibrillation", "bigeminy", "pause", "sudden bradycardia", "sudden tachycardia"],
)
def test_an_irregular_pulse_is_clean(times, sizes):
    assert_each_found(pulses(wave(times, sizes=sizes)), times, unclean=5)


@pytest.mark.parametrize("band_hz", [(0.3, 1), (0.5, 2), (0.5, 4), (2, 4), (0.5, 10), (0, 60)])
def test_noise_is_never_clean(band_hz):
    assert not clean(pulses(band_noise(*band_hz, 300, seed=7)))


@pytest.mark.parametrize("rate", [12, 30, 40])
@pytest.mark.parametrize("lag_s", [0.1, 0.5])
def test_a_ventilator_is_never_clean(rate, lag_s):
    assert not clean(
        pulses(20 + 15 * ventilator(rate, 60, lag_s) + band_noise(0, 20, 60) / 20, role=Role.ABP)
    )


@pytest.mark.parametrize("hz", [0.5, 1.2, 3, 5, 50])
def test_a_tremor_or_a_hum_is_never_clean(hz):
    assert not clean(pulses(np.sin(2 * np.pi * hz * T)))


@pytest.mark.parametrize("seed", range(5))
def test_a_noise_floor_that_is_turned_up_after_an_arrest_is_not_clean(seed):
    floor = band_noise(0.5, 2 + seed, 30, seed) * np.clip((T - 10) / 10, 0, 0.4)
    assert clean(pulses(wave(every(75, stop=10)) + floor))[-1].t < 10


def test_a_pressure_must_have_a_few_mmhg_of_pulse():
    assert_each_found(pulses(60 + 10 * wave(STEADY), role=Role.ABP), STEADY)
    assert not clean(pulses(25 + 3 * wave(STEADY), role=Role.ABP))


def test_a_flush_is_not_clean():
    x = np.where((T > 12.7) & (T < 15), 300, 70 + 45 * wave(STEADY))
    found = clean(pulses(x, role=Role.ABP))
    assert not [pulse for pulse in found if 12.6 < pulse.t < 15.2]
    assert found[-1].t > 28


def test_a_flat_line_has_no_pulse():
    assert pulses(np.full(len(T), 0.5)) == []


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_no_interval_spans_missing_samples(bad):
    found = pulses(np.where((T > 12) & (T < 14), bad, wave(STEADY)))
    assert next(pulse for pulse in found if pulse.t > 14).interval_s is None
    assert max(pulse.interval_s or 0 for pulse in found) < 0.85


def test_no_interval_spans_a_pulse_too_weak_to_count():
    found = pulses(wave(STEADY, sizes=np.where(np.arange(len(STEADY)) == 15, 0.24, 1)))
    assert len(found) == len(STEADY) - 1
    assert found[15].interval_s is None


@given(st.floats(0.02, 12), st.sampled_from([20, 62.4, 250]))
def test_block_size_changes_nothing(block_s, fs):
    x = wave(every(90, stop=12), 12, fs, noise=0.03)
    x[100:110], x[200] = np.nan, 3e38
    signals = {Role.PLETH: (fs, x), Role.ABP: (FS, 70 + 40 * wave(every(90, stop=12), 12))}
    assert drive(make_core, signals, block_s=block_s) == drive(make_core, signals, block_s=60)


def test_a_restarted_core_keeps_to_the_run_clock():
    signal = Signal(Role.PLETH, FS, (Channel("pleth"),))
    core = make_core(Setup(Bed("bed", (signal,)), Settings(), 100))
    block = samples("bed", signal, 100 * FS, wave(STEADY)[None].astype(np.float32))
    assert_each_found(core.step([block], 130), STEADY + 100)


def beats_to_the_end(path):
    """Whether either channel has clean pulses through the last 16 s, with no gap of 4 s."""
    record = wfdb.rdrecord(path)
    names = {Role.PLETH: "PLETH", Role.ABP: "ABP"}
    end = record.sig_len / record.fs
    for role, name in names.items():
        if name in record.sig_name:
            found = clean(pulses(record.p_signal[:, record.sig_name.index(name)], record.fs, role))
            if np.diff([end - 16, *(pulse.t for pulse in found if pulse.t > end - 16), end]).max() < 4:
                return True
    return False


@pytest.mark.slow
def test_clean_pulses_speak_against_false_asystole_alarms(data):
    folder = data / "challenge2015"
    alarms = [line.split(",") for line in (folder / "ALARMS").read_text().split()]
    beating = [
        (name, true) for name, kind, true in alarms if kind == "Asystole" and beats_to_the_end(folder / name)
    ]
    assert [name for name, true in beating if true == "1"] == [
        "a754s"
    ]  # its last pulse is 3.7 s from the end
    assert sum(true == "0" for _, true in beating) >= 33
