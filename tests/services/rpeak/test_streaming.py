"""The core is causal, indifferent to block size, and bounded in memory."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bus.messages import Beat, Bed, samples
from bus.service import Setup
from bus.settings import RpeakSettings, Settings
from bus.signals import Channel, Role, Signal
from services.rpeak.core import make_core
from tests.services.rpeak.waves import (
    clock,
    errors,
    findings,
    heartbeat,
    noise,
    peaks,
    pulses,
    sinus,
    train,
)

SIGNAL = Signal(Role.ECG, 250, (Channel("II"),))


def rough(seed, fs, leads, duration_s=8):
    """Uneven beats with pacer pulses, a burst of noise, gaps and a stuck stretch."""
    rng = np.random.default_rng(seed)
    t, times = clock(fs, duration_s), np.cumsum(rng.uniform(0.3, 0.9, 25))
    beats = train(t, times, heartbeat(), rng.uniform(0.2, 2, 25))
    spikes = pulses(fs, duration_s, rng.uniform(0, duration_s, 12), rng.uniform(-99, 99), 0.001, 0.03)
    x = rng.uniform(-1, 1.5, (leads, 1)) * (beats + spikes) + noise((leads, len(t)), 0.01, seed)
    for lead in x:
        burst, gap, blip, stuck = rng.uniform(0, duration_s, 4)
        lead += (abs(t - burst) < 1) * noise(len(t), 0.4, rng)
        lead[(abs(t - gap) < rng.uniform(0, 0.3)) | (abs(t - blip) < 0.01)] = np.nan
        lead[abs(t - stuck) < 0.2] = 9
    return x


@given(
    seed=st.integers(0, 10**6),
    fs=st.sampled_from([50, 125, 250, 360, 1000]),
    leads=st.sampled_from([1, 2, 9]),
    block_s=st.floats(0.02, 3),
    method=st.sampled_from(["what", "hwat", "wat", "hat"]),
)
def test_block_size_changes_nothing(seed, fs, leads, block_s, method):
    x, settings = rough(seed, fs, leads), Settings(rpeak=RpeakSettings(method=method))
    assert findings(x, fs, block_s=block_s, settings=settings) == findings(
        x, fs, block_s=60, settings=settings
    )


@pytest.mark.parametrize("fs", [50, 360])
def test_one_sample_at_a_time_changes_nothing(fs):
    x = rough(1, fs, 2)
    assert findings(x, fs, block_s=1 / fs) == findings(x, fs, block_s=60)


@pytest.mark.parametrize("fs", [50, 360])
def test_each_finding_stands_if_the_input_stops_just_after_it(fs):
    x = rough(2, fs, 2)
    whole = [finding for finding in findings(x, fs) if finding.t_emit < 8]
    assert sum(isinstance(finding, Beat) for finding in whole) > 5
    for finding in whole:
        assert finding in findings(x[:, : round(finding.t_emit * fs) + 1], fs)


def test_a_restarted_core_finds_beats_from_its_first_second():
    x, truth = sinus()
    core, start = make_core(Setup(Bed("bed", (SIGNAL,)), Settings(), start_s=10.1)), 2525
    said = core.step([samples("bed", SIGNAL, start, np.float32([x[start:] + 3]))], 20)
    assert said[0].t == 10.1
    assert errors([m.t for m in said if isinstance(m, Beat)], truth[truth > 10.1]) == ([], [])


def test_a_beat_just_before_the_end_is_flushed():
    x, truth = sinus()
    assert peaks(x[: round((truth[5] + 0.12) * 250)]) == pytest.approx(truth[:6], abs=0.005)


def test_a_bed_without_an_ecg_has_no_core():
    assert make_core(Setup(Bed("bed", (Signal(Role.SPO2, 1, (Channel("SpO2"),)),)), Settings())) is None


def test_absurd_values_are_survived():
    x, truth = sinus()
    x[:1250] = np.random.default_rng(0).choice([np.inf, -np.inf, np.nan, 3e38, -3e38, 1e-40, 0], 1250)
    found = peaks(x)
    assert errors(found[found > 10], truth[truth > 10]) == ([], [])


def test_memory_does_not_grow():
    core, x = make_core(Setup(Bed("bed", (SIGNAL,)), Settings())), np.float32(rough(3, 250, 1))
    sizes = []
    for block in range(60):
        core.step([samples("bed", SIGNAL, block * x.shape[1], x)], 8 * (block + 1))
        sizes.append(len(pickle.dumps(core)))
    assert sizes[-1] < 1.02 * sizes[9]
