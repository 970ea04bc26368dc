import numpy as np
import pytest

from bus.signals import Role
from simulator.patient.script import Pacemaker, State
from simulator.patient.source import Patient
from tests.cases import script


def paced(rhythm, heart=None, **settings):
    return Patient(script(State(rhythm=rhythm, pacemaker=Pacemaker(**settings), **(heart or {}))))


def times(events):
    return np.array([event.t for event in events])


def kinds(patient):
    return {beat.kind for beat in patient.beats(2, 60)}


def findings(patient):
    return {spike.finding for spike in patient.spikes(2, 60)}


@pytest.mark.parametrize("mode", ["vvi", "aai", "ddd", "biv"])
def test_a_demand_pacemaker_lets_a_slow_heart_wait_no_longer_than_its_interval(mode):
    patient = paced("sinus", {"rate": 40}, mode=mode, rate=70)
    assert max(beat.rr_s for beat in patient.beats(10, 70)) == pytest.approx(60 / 70, abs=0.08)
    assert findings(patient) == {"normal"}


@pytest.mark.parametrize("mode", ["vvi", "aai", "ddd"])
def test_a_faster_heart_inhibits_it(mode):
    assert not paced("sinus", mode=mode, av_delay_s=0.22).spikes(2, 60)


def test_voo_paces_through_the_hearts_own_beats_and_captures_only_what_has_recovered():
    patient = paced("sinus", mode="voo", rate=67)
    np.testing.assert_allclose(np.diff(times(patient.spikes(0, 60))), 60 / 67)
    assert {spike.captured for spike in patient.spikes(0, 60)} == {True, False}
    assert kinds(patient) == {"normal", "paced", "fusion", "pseudofusion"}


def test_ddd_follows_the_atria_after_its_delay_up_to_its_upper_rate():
    patient = paced("complete_block", {"atrial_rate": 90}, mode="ddd", av_delay_s=0.2)
    spikes, starts = patient.spikes(5, 20), np.array([wave.start for wave in patient.p_waves(0, 20)])
    assert {spike.chamber for spike in spikes} == {"ventricle"}
    assert [s.t - starts[starts < s.t][-1] for s in spikes] == pytest.approx([0.24] * len(spikes))
    racing = paced("complete_block", {"atrial_rate": 125}, mode="ddd", max_rate=110)
    assert np.diff(times(racing.beats(2, 60))).min() == pytest.approx(60 / 110)


def test_biventricular_pacing_is_three_spikes_to_a_beat():
    spikes = paced("paced_biv", av_delay_s=0.12, vv_delay_s=0.03).spikes(0, 1)
    assert [spike.chamber for spike in spikes] == ["atrium", "ventricle", "ventricle"]
    assert np.diff(times(spikes)) == pytest.approx([0.12, 0.03])


def test_hysteresis_lets_the_heart_run_a_little_under_the_rate():
    assert paced("sinus", {"rate": 62}, mode="vvi", rate=70).spikes(2, 60)
    assert not paced("sinus", {"rate": 62}, mode="vvi", rate=70, hysteresis=15).spikes(2, 60)


def test_lost_capture_tells_both_the_last_beat_and_the_first_failed_spike():
    failing = State(rhythm="paced_vvi", pacemaker=Pacemaker(fault="non_capture"))
    patient = Patient(script(State(rhythm="paced_vvi"), (10, failing)))
    _, arrest, failure = patient.events(-1, 60)
    assert (arrest.t, arrest.rate, arrest.shows) == (patient.beats(0, 60)[-1].t, 0, ())
    first = next(spike for spike in patient.spikes(0, 60) if spike.finding == "non_capture")
    assert (failure.t, failure.rate, failure.shows) == (first.t, 0, ("pacer_non_capture",))
    assert len(patient.spikes(0, 60)) == 70


def test_an_intermittent_fault_strikes_its_share_and_costs_those_beats():
    patient = paced("paced_vvi", fault="non_capture", fault_share=0.25)
    captured = [spike.captured for spike in patient.spikes(0, 600)]
    assert np.mean(captured) == pytest.approx(0.75, abs=0.05)
    assert len(patient.beats(0, 600)) == sum(captured)


def test_a_spike_is_non_sense_only_when_it_comes_early_after_a_beat():
    patient = paced("sinus", {"rate": 50}, mode="vvi", rate=60, fault="non_sense")
    beats = times(patient.beats(0, 60))
    assert findings(patient) == {"normal", "non_sense"}
    for spike in patient.spikes(2, 60):
        assert spike.finding == "normal" or spike.t - beats[beats < spike.t + 0.01][-1] < 0.85


@pytest.mark.parametrize("fault", ["not_pacing", "oversensing"])
def test_with_no_output_only_the_escape_rhythm_is_left(fault):
    patient = paced("paced_vvi", {"escape_rate": 30}, fault=fault)
    assert (patient.spikes(0, 60), kinds(patient)) == ([], {"escape"})
    truth = patient.events(-1, 60)[-1]
    assert (truth.t, truth.rate, truth.shows) == (
        patient.missed_spikes(0, 60)[0].t,
        30,
        ("pacer_not_pacing",),
    )


def test_an_atrial_fault_leaves_the_ventricle_paced():
    patient = paced("paced_ddd", fault="non_capture", fault_chamber="atrium")
    assert (patient.p_waves(0, 60), len(patient.beats(0, 60))) == ([], 70)


def test_no_spike_captures_a_fibrillating_heart():
    assert paced("vfib_fine", mode="vvi").spikes(0, 10)
    assert not paced("vfib_fine", mode="vvi").beats(0, 10)


def test_a_recorded_spike_has_the_pulses_area_less_its_tail_and_either_sign():
    def trace(**settings):
        patient = paced("asystole", {"noise_mv": 0}, mode="voo", fault="non_capture", **settings)
        return patient.read(Role.ECG, 0, 900)[0]

    assert trace(tail=0).sum() / 500 == pytest.approx(20 * 0.0004, rel=0.1)
    assert (trace(tail=0) - trace(tail=0.5)).sum() / 500 == pytest.approx(10 * 0.0004, rel=0.03)
    np.testing.assert_allclose(trace(sign="negative", polarity="bipolar"), -trace() / 5, atol=1e-6)
