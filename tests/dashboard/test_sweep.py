import numpy as np
import pytest

from bus.signals import Channel, Role, Signal
from dashboard import braille
from dashboard.gain import Gain, choose_lead
from dashboard.sweep import Sweep
from dashboard.trace import Trace
from tests.dashboard.rig import ECG, block, spikes

SWEEP = Sweep(width=200, lines=1, line_s=8)
TWO_LEADS = Signal(Role.ECG, 250, (Channel("I", rails=(-5, 5)), Channel("II")))


def traced(*leads, signal=ECG, stop_s=12):
    trace = Trace(signal, 24)
    trace.add(0, block("ada", signal, 0, stop_s, *leads).data)
    return trace


def levelled(lead):
    return SWEEP.levelled(traced(lead), 0, SWEEP.visible(11.99))


def scale_for(lead, *, beating=True):
    gain = Gain()
    gain.fit(*levelled(lead), SWEEP.column_s, beating=beating)
    return gain.bottom, gain.top


def noise(t):
    return np.random.default_rng(0).normal(0, 0.02, len(t))


def constant(mv):
    return lambda t: np.full(len(t), mv)


@pytest.mark.parametrize("fs", [50, 128, 360, 2000])
@pytest.mark.parametrize("width", [20, 94, 240, 700])
def test_a_peak_of_one_sample_is_kept_at_any_rate_and_width(fs, width):
    data = np.zeros((1, 12 * fs), np.float32)
    peaks = (np.array([5.13, 6.9, 8.41, 11.5]) * fs).astype(int)
    data[0, peaks] = [1, -2, 3, -4]
    trace = Trace(Signal(Role.ECG, fs, ECG.channels), 24)
    trace.add(0, data)
    sweep = Sweep(width, 1, 8)
    low, high = sweep.levelled(trace, 0, sweep.visible(11.99))
    assert {1, 3} <= set(high)
    assert {-2, -4} <= set(low)


def test_what_is_drawn_stands_still_as_the_pen_moves():
    trace = traced(lambda t: spikes(t) + np.sin(t))
    early, late = (SWEEP.lay_out(SWEEP.levelled(trace, 0, c)[1], c) for c in map(SWEEP.visible, (10, 11)))
    moved = ~np.isclose(early, late, equal_nan=True)[0]
    assert set(np.flatnonzero(moved)) <= set(range(50, 82))  # from 2 s to 3 s, and the erase bar


def test_an_offset_and_the_ec13_drift_leave_the_beats_on_the_scale():
    def drifting(t):
        return spikes(t) - 4.5 + 8 * np.abs(t / 10 % 1 - 0.5)

    low, high = levelled(drifting)
    bottom, top = scale_for(drifting)
    assert -1 <= bottom <= low.min()
    assert high.max() <= top <= 2


@pytest.mark.parametrize("mv", [0.5, 1, 4, -2])
def test_the_beats_fill_much_of_the_scale(mv):
    bottom, top = scale_for(lambda t: mv * spikes(t))
    assert bottom <= mv <= top
    assert abs(mv) >= 0.4 * (top - bottom)


@pytest.mark.parametrize("size", [1, 4])
def test_noise_is_not_blown_up_in_asystole(size):
    assert scale_for(lambda t: size * noise(t), beating=False) == (-0.5, 1.5)


def test_one_artefact_does_not_shrink_the_beats():
    assert scale_for(lambda t: 0.4 * spikes(t) + 4.9 * (np.abs(t - 9) < 0.02))[1] <= 1.5


@pytest.mark.parametrize("value", [np.nan, np.inf, 5, -5])
def test_missing_samples_and_samples_at_the_rail_are_blank(value):
    low, _ = levelled(lambda t: np.where((t >= 6) & (t < 8), value, spikes(t)))
    assert np.isnan(low).sum() == pytest.approx(2 / SWEEP.column_s, abs=1)


@pytest.mark.parametrize(
    ("first", "second", "chosen"),
    [
        (spikes, spikes, 0),
        (constant(0), spikes, 1),
        (constant(np.nan), spikes, 1),
        (constant(5), constant(0), 1),
        (constant(0), lambda t: noise(t) / 2, 0),
    ],
)
def test_a_lead_with_signal_is_chosen(first, second, chosen):
    assert choose_lead(traced(first, second, signal=TWO_LEADS), 0) == chosen


def test_a_trace_ignores_repeats_and_wrong_shapes_and_marks_gaps():
    trace = Trace(Signal(Role.ECG, 1, ECG.channels), 5)
    for index, data in [(0, [[1] * 9]), (7, [[2, 2, 3]]), (0, [[4]]), (10, [[5], [5]]), (11, [[6]])]:
        trace.add(index, np.array(data, np.float32))
    np.testing.assert_array_equal(trace.read(0, 5, 13), [np.nan, 1, 1, 1, 3, np.nan, 6, np.nan])


def test_braille_joins_neighbours_and_leaves_gaps():
    values = np.array([0, 3, np.nan, np.nan, 9, 3], np.float32)
    assert braille.plot(values, values, 0, 3, rows=1) == ["⡜ ⠉"]
