import tracemalloc

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bus.signals import Role
from simulator.patient.ecg import EcgTrack
from simulator.patient.rhythms import RHYTHMS
from simulator.patient.script import Brain, Breathing, Pacemaker, Script, State
from simulator.patient.source import Patient
from tests.cases import ecg_of, script

ARREST = script(State(), (5, State(rhythm="asystole")), (9, State(rate=60)), seed=3)
ALL = tuple(Role)
STATES = st.builds(
    State,
    rhythm=st.sampled_from(list(RHYTHMS)),
    rate=st.none() | st.floats(5, 350),
    variability=st.sampled_from([0, 0.3]),
    escape_rate=st.sampled_from([None, 35]),
    pr_s=st.sampled_from([None, 0.36]),
    qrs_s=st.sampled_from([0.005, 0.1, 0.2]),
    pvc_every=st.sampled_from([None, 1, 4]),
    pac_every=st.sampled_from([None, 1, 4]),
    pac_overlap_s=st.floats(-0.2, 0.25),
    pacemaker=st.builds(
        Pacemaker,
        mode=st.sampled_from([None, None, "voo", "vvi", "aai", "ddd", "biv"]),
        rate=st.none() | st.floats(30, 180),
        av_delay_s=st.floats(0.05, 0.35),
        fault=st.sampled_from(["none", "non_capture", "non_sense", "not_pacing", "oversensing"]),
        fault_share=st.sampled_from([0.3, 1]),
    ),
    breathing=st.builds(
        Breathing, rate=st.floats(4, 60), apnea=st.sampled_from(["none", "central", "obstructive"])
    ),
    brain=st.builds(Brain, imagery=st.booleans(), trials=st.sampled_from(["none", "labelled"])),
)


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


def test_the_first_beat_leaves_room_for_its_p_wave():
    assert peaks(script(State(noise_mv=0)), 1)[0] == 0.4


@given(STATES, STATES, st.lists(st.tuples(st.floats(0, 28), st.floats(0, 2)), min_size=3, max_size=3))
def test_no_signal_depends_on_how_it_is_read(first, then, spans):
    story = script(first, (11, then), signals=ALL, fs=250)
    straight, jumpy = Patient(story), Patient(story)
    whole = {s.role: straight.read(s.role, 0, s.count_before(31)) for s in straight.signals}
    for start_s, length_s in spans:
        for signal in jumpy.signals:
            start, stop = signal.count_before(start_s), signal.count_before(start_s + length_s)
            np.testing.assert_array_equal(
                jumpy.read(signal.role, start, stop), whole[signal.role][:, start:stop]
            )
    assert all(np.isfinite(x).all() for role, x in whole.items() if role is not Role.PULSE)


@given(STATES, STATES, st.floats(1, 12))
def test_a_step_added_later_leaves_the_past_alone(first, then, at):
    before, after = Patient(script(first, signals=ALL)), Patient(script(first, (at, then), signals=ALL))
    for signal in before.signals:
        span = (signal.role, 0, signal.count_before(at - 0.5))
        np.testing.assert_allclose(after.read(*span), before.read(*span), rtol=1e-6, atol=1e-9)


@given(STATES, STATES, st.floats(1, 12))
def test_each_beat_lies_on_its_own_side_of_a_step(first, then, at):
    then = msgspec.structs.replace(then, qrs_mv=2)
    beats = Patient(script(first, (at, then))).beats(0, 20)
    assert all((beat.t >= at - 1e-6) == (beat.state == then) for beat in beats)
    assert all(beat.rr_s > 0 for beat in beats)


@pytest.mark.parametrize(("at", "rate", "first_s"), [(5, 40, 6.4), (5.6, 150, 5.6), (5.0, 120, 5.4)])
def test_the_new_rhythm_starts_one_new_interval_after_the_last_beat_or_at_the_step(at, rate, first_s):
    assert Patient(script(State(), (at, State(rate=rate)))).beats(5, 9)[0].t == pytest.approx(first_s)


@pytest.mark.slow
def test_a_jump_to_a_late_time_gives_the_same_samples_in_little_memory():
    story = script(State(rhythm="afib"), (5, State(rhythm="pvc")), (9, State()), repeat_s=20, fs=100)
    jumpy = Patient(story)
    tracemalloc.start()
    late = jumpy.read(Role.ECG, 360_000, 360_500)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500_000  # the hour's events take three times that
    early = jumpy.read(Role.ECG, 0, 500)
    whole = ecg_of(story, 3605)
    np.testing.assert_array_equal(np.hstack([early, late]), np.hstack([whole[:, :500], whole[:, -500:]]))


@given(STATES)
def test_a_script_survives_json(state):
    story = script(state, (3, State()), signals=ALL)
    assert msgspec.json.decode(msgspec.json.encode(story), type=Script) == story


@pytest.mark.parametrize(
    "fields", [{"rhythm": "asystoly"}, {"rate": float("nan")}, {"rat": 80}, {"pacemaker": {"mode": "vdd"}}]
)
def test_a_state_out_of_range_is_refused(fields):
    with pytest.raises(msgspec.ValidationError):
        msgspec.convert(fields, State)


def test_the_limb_leads_obey_einthoven_for_any_person():
    i, ii, iii = ecg_of(script(State(rhythm="pvc", noise_mv=0), leads=("I", "II", "III"), variety=1), 10)
    np.testing.assert_allclose(i + iii, ii, atol=1e-5)


def test_people_differ_only_when_variety_is_asked_for():
    def gap(**fields):
        one, other = (ecg_of(script(State(noise_mv=0), seed=seed, **fields), 2) for seed in (1, 2))
        return np.abs(one - other).max()

    assert gap() == gap(variety=1, person=7) == 0
    assert gap(variety=1) > 0.1


def test_the_beds_of_a_ward_do_not_all_draw_in_the_same_tick(monkeypatch):
    ward, drawn, draw = [Patient(Script(name=f"bed{n}")) for n in range(40)], [], EcgTrack._draw
    monkeypatch.setattr(EcgTrack, "_draw", lambda *given: drawn.append(tick) or draw(*given))
    for tick in range(110):
        for patient in ward:
            patient.read(Role.ECG, 50 * tick, 50 * tick + 50)
    assert max(np.bincount(drawn)[1:]) <= 5
