import msgspec
import numpy as np
import pytest

from bus.errors import BadInput
from bus.signals import Role
from simulator.faults.kinds import KINDS
from simulator.faults.source import Faulty, SignalFault
from simulator.patient.script import State
from simulator.patient.source import Patient
from tests.cases import Arrays, script

RAMP = np.tile(np.linspace(-1, 1, 5000), (2, 1))


def added(kind, seed=0, **fields):
    flat = Arrays({Role.ECG: (250, np.zeros((2, 15_000)))})
    return Faulty(flat, [SignalFault(kind, duration=60, **fields)], seed).read(Role.ECG, 0, 15_000)


def peak_hz(x):
    return np.abs(np.fft.rfft(x - x.mean())).argmax() / 60


@pytest.mark.parametrize("kind", KINDS)
def test_a_fault_changes_its_own_signals_and_span_however_it_is_read(kind):
    clean = Patient(script(signals=tuple(Role), fs=250))
    faulty = Faulty(clean, [SignalFault(kind, at=3, duration=4)], seed=1)
    for signal in faulty.signals:
        role, count = signal.role, signal.count_before(10)
        whole = faulty.read(role, 0, count)
        pieces = [faulty.read(role, start, min(start + 37, count)) for start in range(0, count, 37)]
        np.testing.assert_array_equal(np.hstack(pieces), whole)
        same = np.isclose(whole, clean.read(role, 0, count), 0, 0, equal_nan=True).all(axis=0)
        changed = np.flatnonzero(~same) / signal.fs
        assert bool(len(changed)) == (role in KINDS[kind].roles)
        assert ((changed >= 3) & (changed < 7)).all()


@pytest.mark.parametrize("kind", ["muscle", "motion", "electrosurgery"])
def test_noise_has_its_size_and_differs_by_lead_and_seed(kind):
    x = added(kind, size=0.3)
    assert x.std() == pytest.approx(0.3, rel=0.15)
    assert np.abs(np.corrcoef([*x, added(kind, seed=1)[0]])[0, 1:]).max() < 0.25


def test_periodic_faults_have_their_frequency():
    assert [peak_hz(added("mains", hz=hz)[0]) for hz in (None, 60)] == [50, 60]
    assert peak_hz(added("drift")[0]) == 0.25
    assert peak_hz(added("cpr")[0]) == pytest.approx(110 / 60)


def test_faults_are_laid_on_in_order_and_leave_the_recording_alone():
    recording = Arrays({Role.ECG: (250, RAMP)})
    faults = [SignalFault("gain", duration=20, size=3), SignalFault("clipping", duration=20, lead="ecg1")]
    x = Faulty(recording, faults).read(Role.ECG, 0, 5000)
    np.testing.assert_allclose(x, [3 * RAMP[0], np.clip(3 * RAMP[1], -0.5, 0.5)], atol=1e-6)
    np.testing.assert_allclose(recording.read(Role.ECG, 0, 5000), RAMP, atol=1e-6)


def test_a_lead_that_is_off_sits_at_the_rail_until_the_recording_ends():
    faulty = Faulty(Arrays({Role.ECG: (250, RAMP)}, rails=(-5, 5)), [SignalFault("lead_off", at=15)])
    np.testing.assert_array_equal(faulty.read(Role.ECG, 4999, 5001), [[5, np.nan]] * 2)


def test_compressions_give_an_arrested_patient_a_pressure_and_the_truth_is_unchanged():
    patient = Patient(script(State(rhythm="asystole"), signals=(Role.ABP,)))
    faulty = Faulty(patient, [SignalFault("cpr")])
    assert 40 < np.ptp(faulty.read(Role.ABP, 0, 1250)) < 70
    assert [truth.rhythm for truth in faulty.events(-1, 10)] == ["asystole"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (SignalFault("mians"), 'Did you mean "mains"'),
        (SignalFault("mains", lead="V9"), "Allowed: ecg0, ecg1"),
        (SignalFault("probe_off"), "needs pleth or spo2"),
    ],
)
def test_a_fault_that_cannot_apply_is_refused(fault, words):
    with pytest.raises(BadInput, match=words):
        Faulty(Arrays({Role.ECG: (250, RAMP)}), [fault])


def test_an_endless_fault_is_refused():
    with pytest.raises(msgspec.ValidationError):
        msgspec.convert({"kind": "mains", "duration": float("inf")}, SignalFault)
