import math
import pickle

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from bus.messages import Analyzer, Bed, PWave, samples
from bus.service import Setup
from bus.settings import PwaveSettings, Settings
from bus.signals import Channel, Role, Signal
from services.pwave.core import make_core
from services.pwave.density import BETAS, Density
from simulator.patient.script import State
from tests.cases import play, script
from tests.drive import drive
from tests.services.pwave.bumps import ecg


def run(mv, beats, fs=250, method="map", block_s=60.0):
    chosen = Settings(pwave=PwaveSettings(method=method))
    return drive(make_core, {Role.ECG: (fs, mv)}, findings=beats, settings=chosen, block_s=block_s)


def waves(said):
    return [message for message in said if isinstance(message, PWave)]


def states(said):
    return [message for message in said if isinstance(message, Analyzer)]


def errors(said, hidden):
    return [p.error(wave) for p, wave in zip(hidden, waves(said), strict=True)]


def start(fs, start_s=0.0):
    signal = Signal(Role.ECG, fs, (Channel("II"),))
    return make_core(Setup(Bed("bed", (signal,)), Settings(), start_s)), signal


@pytest.mark.parametrize(("seed", "fs"), [(100, 250), (101, 360), (102, 500), (103, 128), (104, 2000)])
def test_hidden_waves_are_placed_and_recovered(seed, fs):
    mv, beats, hidden = ecg(seed, fs=fs)
    said = run(mv, beats, fs)
    assert [wave.t for wave in waves(said)] == pytest.approx([p.t for p in hidden], abs=0.02)
    assert np.mean(errors(said, hidden)) < 0.04


@pytest.mark.parametrize("size", [0.5, 2 / 3, 4 / 3, 2, -1])
def test_the_size_is_not_pulled_to_the_usual_one(size):
    mv, beats, hidden = ecg(105, sizes=(size,), noise=0.01)
    peaks = [max(wave.samples, key=abs) for wave in waves(run(mv, beats))]
    assert np.mean(peaks) == pytest.approx(hidden[0].mv, rel=0.12)


def test_a_longer_pr_interval_is_searched_for():
    mv, beats, hidden = ecg(106, slower_s=0.05)
    assert np.mean(errors(run(mv, beats), hidden)) < 0.04


def test_subtraction_is_selectable_and_worse():
    mv, beats, hidden = ecg(108)
    by_map, by_subtraction = (
        np.mean(errors(run(mv, beats, method=m), hidden)) for m in ("map", "subtraction")
    )
    assert 2 * by_map < by_subtraction < 0.5


def test_the_fused_stretch_is_the_recorded_signal_around_the_wave():
    mv, beats, _ = ecg(100, premature=1, noise=0.002)
    (wave,) = waves(run(mv, beats))
    t = wave.fused_start + np.arange(len(wave.fused)) / wave.fs
    assert t[0] < wave.t_start < wave.t < t[-1]
    assert wave.fused == pytest.approx(np.interp(t, np.arange(len(mv)) / 250, mv), abs=0.01)


def test_a_clean_second_lead_places_the_waves_of_a_noisy_first():
    clean, beats, hidden = ecg(109, noise=0.003)
    noisy = clean + 0.08 * np.random.default_rng(0).standard_normal(len(clean))
    alone, both = (waves(run(mv, beats)) for mv in (noisy, [noisy, clean]))
    by_one, by_two = (
        np.mean([min(map(p.error, found), default=1) for p in hidden]) for found in (alone, both)
    )
    assert by_two < by_one / 2


def test_a_missing_second_lead_is_done_without():
    mv, beats, hidden = ecg(100)
    for lost_from in (0, round(250 * beats[105].t)):
        second = mv.copy()
        second[lost_from:] = np.nan
        assert np.mean(errors(run([mv, second], beats), hidden)) < 0.04


def test_beats_marked_now_on_r_and_now_on_s_are_lined_up():
    mv, beats, hidden = ecg(100)
    slipping = [replace(beat, t=beat.t + 0.028 * (number % 3 == 0)) for number, beat in enumerate(beats)]
    assert np.mean(errors(run(mv, slipping), hidden)) < 0.04


def test_the_priors_follow_a_patient_whose_waves_change():
    first, early, _ = ecg(100, premature=0)
    second, late, hidden = ecg(103)  # with an inverted T wave
    later_s = len(first) / 250
    beats = early + [replace(beat, t=beat.t + later_s, t_emit=beat.t_emit + later_s) for beat in late]
    found = [
        replace(w, t_start=w.t_start - later_s) for w in waves(run(np.concatenate([first, second]), beats))
    ]
    assert np.mean(errors(found, hidden)) < 0.04


@pytest.mark.parametrize("early", [{"sizes": (0,)}, {"wide": True}], ids=["no P wave", "wide QRS"])
def test_an_early_beat_that_is_not_atrial_yields_nothing(early):
    mv, beats, _ = ecg(100, **early)
    said = run(mv, beats)
    assert states(said)[-1].state == "ready"
    assert not waves(said)


@pytest.mark.parametrize("rhythm", ["sinus", "afib", "bigeminy", "r_on_t", "paced_ddd"])
def test_other_rhythms_are_met_with_silence(rhythm):
    log = play(script(State(rate=85), (80, State(rhythm=rhythm)), fs=250, signals=(Role.ECG,)), 140)
    assert any(state.service == "pwave" and state.state == "ready" for state in log.of(Analyzer))
    assert not log.of(PWave)


def test_the_whole_monitor_reports_premature_atrial_beats():
    log = play(script(State(rhythm="pac", pac_overlap_s=0.11), fs=250, signals=(Role.ECG,)), 160)
    assert len(log.of(PWave)) >= 5
    assert all(0.2 < wave.t_emit - wave.t < 0.7 for wave in log.of(PWave))


def test_it_counts_normal_beats_until_it_is_ready_and_repeats_its_state():
    mv, beats, _ = ecg(100, premature=0)
    said = states(run(mv, beats))
    assert (said[0].t, said[0].state, said[0].detail) == (0, "learning", "0 of 100 normal beats")
    assert next(state for state in said if state.state == "ready").t == beats[99].t_emit
    assert np.diff([state.t for state in said]).max() <= 5


@pytest.mark.parametrize(
    ("fs", "spoil", "why"),
    [
        (62.5, lambda mv: mv, "100 Hz"),
        (250, lambda mv: mv, "no P waves"),
        (250, lambda mv: mv * np.nan, "clean beats"),
        (250, lambda mv: mv * 0, "one shape"),
        (250, lambda mv: [mv * 0, mv], "first lead is flat"),
    ],
)
def test_it_says_why_it_is_unable(fs, spoil, why):
    mv, beats, _ = ecg(100, fs=fs, p_mv=0)
    said = run(spoil(mv), beats, fs)
    assert states(said)[-1].state == "unable"
    assert why in states(said)[-1].detail
    assert not waves(said)


@settings(max_examples=5)
@given(st.floats(0.04, 30), st.sampled_from([0.0, 0.3, 1.9, 3.0]))
def test_block_size_changes_nothing(block_s, late_s):
    mv, beats, _ = ecg(101, premature=3)
    beats = [replace(beat, t_emit=beat.t + late_s) for beat in beats]
    assert run(mv, beats, block_s=block_s) == run(mv, beats, block_s=1000)


@settings(max_examples=8)
@given(st.sampled_from([math.nan, math.inf, -3e38, 99.0]), st.integers(0, 2**16))
def test_wild_samples_cost_only_the_beats_that_they_touch(wild, seed):
    mv, beats, hidden = ecg(100)
    mv[np.random.default_rng(seed).integers(len(mv), size=12)] = wild
    found = waves(run(mv, beats))
    assert len(found) >= len(hidden) // 2
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(found), type=list[PWave]) == found


def test_it_starts_anywhere_after_a_restart():
    mv, beats, hidden = ecg(100)
    core, signal = start(250, 1000)
    moved = [replace(beat, t=beat.t + 1000, t_emit=beat.t_emit + 1000) for beat in beats]
    said = core.step(
        [samples("bed", signal, 250_000, mv[None].astype(np.float32)), *moved], 1000 + len(mv) / 250
    )
    assert said[0].t == 1000
    assert [wave.t - 1000 for wave in waves(said)] == pytest.approx([p.t for p in hidden], abs=0.02)


def test_memory_is_bounded():
    mv, beats, _ = ecg(100, premature=2)
    (core, signal), sizes = start(250), []
    for turn in range(6):
        from_s = turn * len(mv) / 250
        moved = [replace(beat, t=beat.t + from_s, t_emit=beat.t_emit + from_s) for beat in beats]
        block = samples("bed", signal, turn * len(mv), mv[None].astype(np.float32))
        core.step([block, *moved], block.t_emit)
        sizes.append(len(pickle.dumps(core)))
    assert sizes[-1] < 1.05 * sizes[1]


def test_the_density_tells_gaussian_from_laplacian_samples():
    rng = np.random.default_rng(0)
    density = Density.fit(np.stack([rng.normal(0, 2, 4000), rng.laplace(0, 1, 4000)], axis=1)[None])
    assert BETAS[density.shape[0]].tolist() == [0, 1]
    assert density.variance[0] == pytest.approx([4, 2], rel=0.1)
    assert density.bound(np.full((1, 2), 10.0))[0] == pytest.approx([4, 10], rel=0.1)
