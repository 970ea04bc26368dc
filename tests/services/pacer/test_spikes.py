import numpy as np
import pytest

from bus.messages import Analyzer, Beat
from tests.services.pacer.strips import PACED_S, SHAPES, changes, every, failures, paces, said, strip

TIMES = every(71, 0.503, 5.5)


def states(messages):
    return [m.state for m in messages if isinstance(m, Analyzer)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("fs", "mv"), [(250, 2), (360, -100), (1000, -1)])
def test_each_spike_is_found_once_and_its_beat_is_paced(shape, fs, mv):
    messages = said(strip(6, TIMES, TIMES + PACED_S, fs=fs, shape=shape, mv=mv))
    assert paces(messages) == pytest.approx(TIMES, abs=0.01)
    assert [m.label for m in messages if isinstance(m, Beat)] == ["P"] * len(TIMES)
    assert not failures(messages)
    assert (states(messages)[0], states(messages)[-1]) == ("idle", "ready")


def test_a_small_spike_in_one_lead_of_three_is_enough():
    fs, shown = strip(6, TIMES, TIMES + PACED_S, mv=0.1, noise_mv=0.003)
    _, hidden = strip(6, (), TIMES + PACED_S)
    assert paces(said((fs, [hidden, np.full_like(shown, np.nan), shown]))) == pytest.approx(TIMES, abs=0.01)


@pytest.mark.parametrize("fs", [250, 1000])
def test_narrow_beats_muscle_noise_and_a_stray_glitch_are_no_pacemaker(fs):
    _, x = strip(20, [3.1, 7.7], narrow=every(80, 0.5, 20), fs=fs, shape="one sample", mv=0.5)
    x[10 * fs : 15 * fs] += np.random.default_rng(1).laplace(0, 0.1, 5 * fs)
    messages = said((fs, x))
    assert not paces(messages)
    assert not changes(messages)
    assert set(states(messages)) == {"idle"}


def test_a_slow_recorder_is_a_state_and_no_error():
    messages = said(strip(6, TIMES, fs=200))
    assert states(messages) == ["unable"] * 2
    assert not paces(messages)


def test_a_spike_that_falls_on_a_qrs_does_not_make_it_paced():
    messages = said(strip(6, TIMES, narrow=TIMES + 0.005, fs=1000, shape="one sample"))
    labels = [m.label for m in messages if isinstance(m, Beat)]
    assert len(labels) == len(TIMES)
    assert "P" not in labels


@pytest.mark.parametrize("fs", [250, 500])
@pytest.mark.parametrize(("apart_s", "shape", "mv"), [(0.02, "bell", 2), (0.04, "tail", 10)])
def test_a_biventricular_pair_is_never_a_beat(fs, apart_s, shape, mv):
    messages = said(strip(6, np.r_[TIMES, TIMES + apart_s], fs=fs, shape=shape, mv=mv))
    assert not [m for m in messages if isinstance(m, Beat)]
    assert [claim.condition for claim in changes(messages)] == ["pacer_non_capture"]
