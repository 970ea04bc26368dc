"""Pulse, breathing, saturation and EEG, against the heart and each other."""

import numpy as np
import pytest

from bus.messages import Annotation
from bus.signals import Role
from simulator.patient.script import Brain, Breathing, State
from simulator.patient.source import Patient
from tests.cases import script


def patient(*story, **fields):
    return Patient(script(*story, signals=tuple(Role), **fields))


def trace(source, role, start_s, stop_s):
    signal = next(signal for signal in source.signals if signal.role is role)
    return source.read(role, signal.count_before(start_s), signal.count_before(stop_s)).squeeze()


def rise(source, role, beat):
    x = trace(source, role, beat.t + 0.1, beat.t + 0.45)
    return (x - np.minimum.accumulate(x)).max()


def mu_power(x):
    return (
        np.abs(np.fft.rfft(x)[..., round(9 * x.shape[-1] / 125) : round(14 * x.shape[-1] / 125)]) ** 2
    ).sum(-1)


def test_a_patient_has_only_the_signals_asked_for():
    assert [signal.role for signal in Patient(script()).signals] == [Role.ECG, Role.SPO2]
    assert [signal.role for signal in Patient(script(signals=(Role.EEG,))).signals] == [Role.EEG]


def test_normal_pressure_is_about_120_over_75_from_the_first_second():
    x = trace(patient(), Role.ABP, 0, 20)
    assert x.mean() == pytest.approx(93, abs=1)
    assert (x.max(), x.min()) == pytest.approx((122, 73), abs=7)


@pytest.mark.parametrize("role", [Role.PLETH, Role.ABP])
def test_each_beat_has_its_pulse_and_a_premature_one_is_weak(role):
    source = patient(State(rhythm="pvc"))
    normal, early = (
        [rise(source, role, b) for b in source.beats(1, 40) if b.label == label] for label in "NV"
    )
    assert 0 < max(early) < 0.5 * min(normal)


@pytest.mark.parametrize("rhythm", ["asystole", "vfib", "pea"])
def test_an_arrest_flattens_the_pulse_and_then_breathing_stops_and_spo2_falls(rhythm):
    source = patient(State(), (10, State(rhythm=rhythm)))
    assert np.ptp(trace(source, Role.PLETH, 13, 30)) < 0.05 * np.ptp(trace(source, Role.PLETH, 5, 10))
    assert trace(source, Role.ABP, 16, 30).max() < 20
    assert np.ptp(trace(source, Role.RESP, 22, 40)) < 0.05
    spo2, pulse = trace(source, Role.SPO2, 0, 70), trace(source, Role.PULSE, 0, 70)
    assert (spo2[13] > 93, spo2[60] < 82, pulse[9], np.isnan(pulse[10:]).all()) == (True, True, 80, True)


def test_the_heart_speeds_up_as_the_chest_rises():
    source = patient(State(variability=0.05, breathing=Breathing(rate=10)))
    chest, beats = trace(source, Role.RESP, 0, 61), source.beats(2, 60)
    assert np.abs(np.fft.rfft(chest[:3750] - chest.mean())).argmax() == 10
    at_start = [chest[round((beat.t - beat.rr_s) * 62.5)] for beat in beats]
    assert np.corrcoef(at_start, [beat.rr_s for beat in beats])[0, 1] < -0.8


@pytest.mark.parametrize(("apnea", "movement"), [("central", 0.0), ("obstructive", 0.3)])
def test_the_saturation_is_lowest_well_after_an_apnea_has_ended(apnea, movement):
    source = patient(State(), (20, State(breathing=Breathing(apnea=apnea, apnea_s=30))))
    assert np.ptp(trace(source, Role.RESP, 22, 50)) == pytest.approx(movement, abs=0.06)
    assert np.ptp(trace(source, Role.RESP, 51, 57)) > 1.1
    spo2 = trace(source, Role.SPO2, 0, 120)
    assert (spo2[35], spo2[100]) == (97, 97)
    assert 85 <= spo2.min() <= 90
    assert 58 <= spo2.argmin() <= 68


def test_apneas_recur_and_another_step_does_not_restart_them():
    breathing = Breathing(apnea="obstructive", apnea_s=25, recovery_s=35)
    source = patient(State(breathing=breathing), (70, State(rate=90, breathing=breathing)))
    assert [source.in_apnea(t) for t in (10, 30, 65, 84, 86, 125)] == [True, False, True, True, False, True]
    assert np.count_nonzero(np.diff((trace(source, Role.SPO2, 0, 300) < 93).astype(int)) == 1) == 5


def test_imagery_suppresses_the_mu_rhythm_over_the_opposite_hand_area():
    source = patient(State(), (60, State(brain=Brain(imagery=True))))
    names = [channel.name for channel in source.signals[-1].channels]
    left = mu_power(trace(source, Role.EEG, 61, 121)) / mu_power(trace(source, Role.EEG, 0, 60))
    assert left[names.index("C3")] < 0.5 < left[names.index("C4")]


def test_cued_trials_are_balanced_and_a_blind_run_differs_only_in_its_text():
    labelled, blind = (patient(State(brain=Brain(trials=trials))) for trials in ("labelled", "blind"))
    cues = [event for event in labelled.events(-1, 320) if isinstance(event, Annotation)]
    assert sorted(cue.text for cue in cues) == ["move"] * 20 + ["rest"] * 20
    assert [(e.t, e.text) for e in blind.events(0, 320)] == [(cue.t, "cue") for cue in cues]
    moved = np.array([blind.imagines(cue.t) for cue in cues])
    assert list(moved) == [cue.text == "move" for cue in cues]
    power = np.array([mu_power(trace(blind, Role.EEG, cue.t + 0.5, cue.t + 3)[2]) for cue in cues])
    assert np.median(power[moved]) < 0.6 * np.median(power[~moved])


def test_recordings_of_one_person_drift_less_than_people_differ():
    def pattern(person, seed):
        return np.corrcoef(trace(patient(person=person, seed=seed), Role.EEG, 0, 60))

    drift = np.mean([np.abs(pattern(person, 1) - pattern(person, 2)).mean() for person in range(4)])
    between = np.mean([np.abs(pattern(person, 1) - pattern(person + 1, 2)).mean() for person in range(4)])
    assert 0.01 < drift < between
