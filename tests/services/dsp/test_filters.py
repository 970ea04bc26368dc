import numpy as np
import pytest

from services.dsp.exact import exact_taps, on_grid
from services.dsp.fir import FilterBank
from services.dsp.history import History
from services.dsp.resample import Resampler
from services.dsp.spans import Spans

RNG = np.random.default_rng(0)
NOISE = on_grid(RNG.normal(0, 30, (2, 600)))


def in_blocks(stage, x, size):
    return np.concatenate([stage.push(x[:, at : at + size]) for at in range(0, x.shape[1], size)], axis=-1)


@pytest.mark.parametrize("size", [1, 7, 600])
def test_a_filter_bank_is_a_centred_convolution_to_the_last_bit(size):
    kernels = exact_taps(RNG.normal(0, 0.1, (3, 21)), gain=0)
    out = in_blocks(FilterBank(kernels, (2,), stride=2), NOISE, size)
    assert np.array_equal(out[1, 2], np.convolve(NOISE[1], kernels[2], "same")[:-10:2])


@pytest.mark.parametrize("fs", [50, 128, 249.89, 250, 360, 2000])
def test_resampling_keeps_a_slow_wave_in_its_place(fs):
    wave = on_grid(25 + np.sin(2 * np.pi * 3 * np.arange(round(2 * fs)) / fs))[None]
    out = in_blocks(Resampler(fs, 250, 1), wave, 13)[0]
    assert out[20:] == pytest.approx(25 + np.sin(2 * np.pi * 3 * np.arange(20, len(out)) / 250), abs=0.03)


@pytest.mark.parametrize("fs", [50, 249.89, 360])
def test_each_resampled_output_comes_with_the_input_that_it_needs(fs):
    resampler = Resampler(fs, 250, 2)
    arrivals = [at for at in range(200) for _ in resampler.push(NOISE[:, at : at + 1]).T]
    assert arrivals == [resampler.needs(output) for output in range(len(arrivals))]


def test_history_refuses_what_it_has_forgotten():
    history = History((2,), keep=10)
    history.push(NOISE[:, :100])
    history.push(NOISE[:, 100:105])
    assert np.array_equal(history.span(90, 105), NOISE[:, 90:105])
    with pytest.raises(IndexError, match="forgotten"):
        history.span(89, 105)


def test_spans_count_the_flagged_samples():
    flags, spans = np.repeat(NOISE[:, :60] > 20, 10, axis=1), Spans(2, keep=100)
    for end in range(25, 601, 25):
        spans.push(flags[:, end - 25 : end])
        start = max(end - 111, 0)
        assert [spans.count(row, start, end - 3) for row in (0, 1)] == flags[:, start : end - 3].sum(
            1
        ).tolist()
