import numpy as np
import pytest

from bus.signals import Role
from simulator.patient.script import State
from simulator.patient.source import Patient
from tests.cases import ecg_of, script

ARREST = script(State(), (5, State(rhythm="asystole")), (9, State(rate=60)), seed=3)


def peaks(patient, duration_s):
    x = ecg_of(patient, duration_s)[0]
    return (np.flatnonzero((x[1:-1] > 0.6) & (x[1:-1] > x[:-2]) & (x[1:-1] >= x[2:])) + 1) / patient.fs


def test_samples_depend_on_the_seed_and_not_on_how_they_are_read():
    whole, patient = ecg_of(ARREST, 12), Patient(ARREST)
    for start, stop in [(5000, 6000), (0, 7), (7, 2500), (999, 1001)]:
        np.testing.assert_array_equal(patient.read(Role.ECG, start, stop), whole[:, start:stop])
    assert not np.array_equal(ecg_of(script(seed=4), 1), ecg_of(script(seed=5), 1))


@pytest.mark.parametrize("rate", [20, 80, 173, 300])
def test_sinus_rhythm_has_the_rate_asked_for(rate):
    assert 60 / np.diff(peaks(script(State(rate=rate, noise_mv=0)), 20)).mean() == pytest.approx(
        rate, rel=1e-3
    )


def test_the_true_onset_is_the_last_beat_of_the_old_rhythm():
    _, arrest, recovery = Patient(ARREST).events(-1, 100)
    assert (arrest.rhythm, arrest.rate, arrest.t_emit, recovery.rate) == ("asystole", 0, 5, 60)
    assert arrest.t == pytest.approx(peaks(ARREST, 9)[-1], abs=0.005)


def test_asystole_is_noise_of_the_size_asked_for():
    assert ecg_of(script(State(rhythm="asystole", noise_mv=0.05)), 10).std() == pytest.approx(0.05, rel=0.03)


def test_the_ec13_qrs_has_its_size_and_width():
    x = ecg_of(script(State(rhythm="ec13", qrs_mv=2, qrs_s=0.08, t_mv=0, noise_mv=0), fs=2000), 1)[0]
    assert (x.max(), x.min()) == pytest.approx((1.75, -0.25), abs=0.02)
    assert np.ptp(np.flatnonzero(x)) / 2000 == pytest.approx(0.08, abs=0.002)


def test_a_repeating_script_comes_round_again():
    patient = Patient(script(State(), (2, State(rate=50)), (4, State()), repeat_s=10))
    assert [truth.t_emit for truth in patient.events(10, 25)] == [12, 14, 22, 24]
