from itertools import pairwise

import numpy as np
import pytest

from bus.signals import Role
from simulator.patient.rhythms import RHYTHMS
from simulator.patient.script import State
from simulator.patient.source import Patient
from tests.cases import ecg_of, script


def patient(rhythm, **fields):
    return Patient(script(State(rhythm=rhythm, **fields), seed=5))


def labels(rhythm, duration_s=30):
    return "".join(beat.label for beat in patient(rhythm).beats(0, duration_s))


def p_to_r(heart):
    """For each P wave, the time to the R that comes before the next P; None where there is none."""
    waves, beats = heart.p_waves(0, 20), heart.beats(0, 21)
    return [
        next((beat.t - wave.t for beat in beats if wave.t < beat.t < following.t), None)
        for wave, following in pairwise(waves)
    ]


@pytest.mark.parametrize("rhythm", RHYTHMS)
def test_the_truth_is_the_rate_and_regularity_that_the_heart_produces(rhythm):
    heart = patient(rhythm)
    truth, rr = heart.events(-1, 0)[0], np.array([beat.rr_s for beat in heart.beats(3, 303)])
    assert truth.rate == pytest.approx(len(rr) / 5, rel=0.04)
    assert truth.regular == (len(rr) > 0 and np.ptp(rr) < 0.15 * rr.mean())


@pytest.mark.parametrize("rhythm", [name for name, row in RHYTHMS.items() if row.rate and name != "torsades"])
def test_each_true_beat_is_on_a_peak_of_the_trace(rhythm):
    heart = patient(rhythm, noise_mv=0, p_mv=0)
    x = np.abs(heart.read(Role.ECG, 0, 6000)[0])
    for beat in heart.beats(1, 11):
        near = x[round(beat.t * 500) - 10 :][:21]
        assert near.max() > 0.5
        assert abs(near.argmax() - 10) <= 3


def test_the_truth_shows_only_what_the_state_really_is():
    hearts = [patient("vtach"), patient("vtach", rate=80), patient("sinus_arrest", escape_rate=40)]
    assert [heart.events(-1, 0)[0].shows for heart in hearts] == [("vtach",), (), ()]


def test_ectopic_beats_come_in_their_named_patterns():
    assert labels("bigeminy").startswith("NVNVNVNV")
    assert labels("trigeminy").startswith("NNVNNVNNV")
    assert set(labels("couplets").strip("V").split("N")) == {"", "VV"}
    assert set(labels("pac")) == {"N", "S"}


@pytest.mark.parametrize(("rhythm", "label", "compensated"), [("pvc", "V", True), ("pac", "S", False)])
def test_only_a_ventricular_premature_beat_has_a_fully_compensatory_pause(rhythm, label, compensated):
    beats = patient(rhythm, rate=60).beats(0, 20)
    early = next(i for i, beat in enumerate(beats) if beat.label == label)
    assert beats[early].rr_s < 0.8
    assert (beats[early + 1].t - beats[early - 1].t == pytest.approx(2)) == compensated


def test_r_on_t_starts_before_the_t_wave_is_over():
    assert all(beat.rr_s < 0.34 for beat in patient("r_on_t").beats(0, 30) if beat.label == "V")
    assert "V" in labels("r_on_t")


def test_the_blocks_differ_in_how_p_leads_to_r():
    assert min(p_to_r(patient("first_degree"))) > max(p_to_r(patient("sinus", rate=70))) + 0.1
    a, b, c, dropped = p_to_r(patient("mobitz1"))[:4]
    assert (a < b < c, dropped) == (True, None)
    a, b, c, dropped = p_to_r(patient("mobitz2"))[:4]
    assert (b, c, dropped) == (pytest.approx(a), pytest.approx(a), None)
    assert np.ptp([gap for gap in p_to_r(patient("complete_block")) if gap]) > 0.4
    assert set(p_to_r(patient("ventricular_standstill"))) == {None}


def test_flutter_stays_near_300_whatever_the_block():
    assert [len(patient("aflutter", rate=rate).p_waves(1, 61)) for rate in (75, 100, 150)] == [300] * 3


def test_a_sinus_arrest_lasts_as_long_as_asked():
    assert max(beat.rr_s for beat in patient("sinus_arrest", pause_s=5).beats(1, 30)) == pytest.approx(5)


@pytest.mark.parametrize(("rhythm", "rms_mv"), [("vfib", 0.4), ("vfib_fine", 0.08)])
def test_fibrillation_has_its_size_and_a_peak_between_4_and_7_hz(rhythm, rms_mv):
    x = ecg_of(script(State(rhythm=rhythm)), 20)[0]
    assert x.std() == pytest.approx(rms_mv, rel=0.2)
    assert 4 < np.abs(np.fft.rfft(x)).argmax() / 20 < 7


@pytest.mark.parametrize("overlap_s", [-0.05, 0.02, 0.056, 0.12, 0.2])
def test_a_premature_p_wave_lies_on_the_t_wave_and_adds_just_its_true_shape(overlap_s):
    fields = {"rate": 70, "noise_mv": 0, "pac_overlap_s": overlap_s}
    heart, without = patient("pac", pac_size=4 / 3, **fields), patient("pac", pac_size=0, **fields)
    wave = next(wave for wave in heart.p_waves(0, 20) if wave.kind == "premature")
    span = (Role.ECG, round(wave.start * 500), round(wave.end * 500))
    added = heart.read(*span) - without.read(*span)
    np.testing.assert_allclose(added, heart.p_wave_mv(wave, np.arange(*span[1:]) / 500), atol=1e-5)
    assert added[0].max() == pytest.approx(0.12 * 4 / 3, rel=0.05)
    r = round(heart.beats(0, wave.start)[-1].t * 500)
    t_wave = patient("sinus", p_mv=0, **fields).read(Role.ECG, r, r + 250)[0]
    t_end = (r + np.flatnonzero(t_wave > 0.25 / 20)[-1]) / 500
    assert t_end - wave.start == pytest.approx(overlap_s, abs=0.006)
