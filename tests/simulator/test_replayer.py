import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bus import wire
from bus.messages import Samples
from bus.signals import Role
from simulator.playback import Playback
from simulator.replayer import Replayer
from tests.cases import Arrays


def counting(**rates):
    """Ten seconds in which each sample's value is its own time in the file."""
    return Arrays({Role(role): (fs, np.arange(round(10 * fs)) / fs) for role, fs in rates.items()})


def played(replayer, times, role=Role.ECG):
    blocks = [m for now in times for m in replayer.tick(now) if isinstance(m, Samples) and m.role is role]
    return blocks, np.concatenate([block.data[0] for block in blocks])


@given(st.lists(st.floats(0.001, 3), min_size=1, max_size=30), st.sampled_from([0.25, 62.4725, 360]))
def test_each_sample_is_sent_once_and_never_early_however_the_ticks_fall(waits, fs):
    source = counting(ecg=fs)
    replayer = Replayer([Playback(source, "a")])
    values = []
    for now in [*np.cumsum(waits), 100]:
        for block in (m for m in replayer.tick(now) if isinstance(m, Samples)):
            assert block.t_emit <= now + 1e-5
            values += list(block.data[0])
    np.testing.assert_array_equal(values, source.read(Role.ECG, 0, round(10 * fs))[0])


def test_start_moves_the_zero_of_the_run_clock_and_duration_cuts_the_end():
    blocks, values = played(Replayer([Playback(counting(ecg=100), "a", start_s=4, duration_s=2)]), [1, 9])
    assert (blocks[0].t, len(values), values[0]) == (0, 200, 4)


def test_a_loop_keeps_signals_of_unlike_rates_together_for_a_thousand_turns():
    playback = Playback(counting(ecg=100, spo2=0.7), "a", start_s=2.5, loop=True)
    assert playback.bed.duration_s is None
    for signal in playback.bed.signals:
        start = signal.count_before(7500)
        values = playback.read(signal, start, signal.count_before(7530))[0]
        expected = 2.5 + (start + np.arange(len(values))) / signal.fs % 7.5
        assert np.abs(values - expected).max() <= 1.01 / signal.fs


def test_after_a_restart_it_sends_the_recent_past_again_and_is_back_at_the_run_clock():
    blocks, _ = played(
        Replayer([Playback(counting(ecg=100), "a", loop=True)], joined_s=36, resume_s=35), [36]
    )
    assert (blocks[0].index, blocks[-1].t_emit) == (2101, 36)


def test_no_block_is_too_large_for_the_bus():
    source = Arrays({Role.EEG: (2000, np.zeros((64, 60_000)))})
    blocks, values = played(Replayer([Playback(source, "a")]), [30], Role.EEG)
    assert len(values) == 60_000
    assert max(block.data.nbytes for block in blocks) < wire.MAX_BYTES / 2
