import numpy as np
import pytest

from services.dsp.despike import SpikeRemover
from services.dsp.exact import on_grid
from tests.services.rpeak.waves import clock, noise, pulses, regular, sinus, train, triangle


def cleaned(x, fs):
    samples, spikes = SpikeRemover(fs, 1).push(on_grid(x[None]))
    return samples[0], [spike.at / fs for spike in spikes]


@pytest.mark.parametrize("fs", [250, 360, 1000])
@pytest.mark.parametrize("mv", [5, -200])
@pytest.mark.parametrize("tail_s", [0, 0.01, 0.1])
@pytest.mark.parametrize("ringing", [False, True])
def test_a_pulse_is_timed_and_taken_out_and_the_qrs_is_kept(fs, mv, tail_s, ringing):
    times = regular(79, 4)
    heart = train(clock(fs, 4), times + 0.13, triangle())
    samples, found = cleaned(heart + pulses(fs, 4, times, mv, 0.001, tail_s, ringing), fs)
    assert found == pytest.approx(times, abs=0.01)
    assert samples == pytest.approx(heart[: len(samples)], abs=0.3)


@pytest.mark.parametrize("fs", [125, 250, 1000])
@pytest.mark.parametrize("hum_mv", [0, 1])
def test_narrow_beats_and_mains_are_left_alone(fs, hum_mv):
    t = clock(fs, 10)
    x = np.where(t < 5, 3 * sinus(fs, 10)[0], train(t, regular(79, 10, 5.5), triangle(5, 0.04)))
    x += hum_mv * np.sin(2 * np.pi * 50 * t) + noise(len(t), 0.01)
    samples, found = cleaned(x, fs)
    assert not found
    assert np.array_equal(samples, on_grid(x)[: len(samples)])
