"""The public recordings open with no option."""

import numpy as np
import pytest
import wfdb

from simulator.readers import open_recording, recording_paths

EXPECTED = {
    "formats/mixedsignals": {
        "ecg": (249.89, 3),
        "pleth": (124.945, 1),
        "abp": (124.945, 1),
        "resp": (62.4725, 1),
    },
    "formats/03700181": {"ecg": (500, 1), "abp": (125, 1), "resp": (125, 1)},
    "formats/s0010_re": {"ecg": (1000, 15)},
    "formats/a103l-no-len": {"ecg": (250, 2), "pleth": (250, 1)},
    "formats/3000003_0003": {"ecg": (125, 2)},
    "formats/041s": {"ecg": (500, 3), "pleth": (125, 1), "abp": (125, 1), "resp": (125, 1)},
    "formats/s25047": {"ecg": (125, 2), "abp": (125, 1)},
    "formats/test_generator_2.edf": {"ecg": (200, 1)},
    "formats/oximetry-lab-log.csv": {"spo2": (1, 5), "pulse": (1, 5)},
    "formats/watch.csv": {"ecg": (512, 1)},
    "formats/chest-strap.txt": {"ecg": (130, 1)},
    "formats/web-export.csv": {"ecg": (360, 2)},
    "formats/ring-oximeter.csv": {"spo2": (0.25, 1), "pulse": (0.25, 1)},
    "bidmc/bidmc_01_Signals.csv": {"ecg": (125, 3), "pleth": (125, 1), "resp": (125, 1)},
    "bidmc/bidmc_01_Numerics.csv": {"spo2": (1, 1), "pulse": (1, 1)},
    "bidmc/bidmc02n": {"spo2": (1, 1), "pulse": (1, 1)},
    "motor-imagery/sub-02_run-1.edf": {"eeg": (125, 15)},
}


@pytest.mark.parametrize("name", EXPECTED)
def test_roles_rates_and_channel_counts(name, data):
    source = open_recording(data / name)
    assert {s.role: (s.fs, len(s.channels)) for s in source.signals} == EXPECTED[name]


def test_the_rounded_times_of_bidmc_open_no_gap(data, whole):
    samples = whole(open_recording(data / "bidmc/bidmc_01_Signals.csv"), "ecg")[1]
    assert samples.shape == (3, 60_001)
    assert np.isfinite(samples).all()


def test_the_ring_oximeter_dips_and_drops_out_on_time(data, whole):
    fs, (spo2,) = whole(open_recording(data / "formats/ring-oximeter.csv"), "spo2")
    assert spo2[round(420 * fs)] == 84
    assert (np.flatnonzero(np.isnan(spo2)) / fs).tolist() == list(range(700, 740, 4))


def assert_agrees_with_wfdb(path):
    source, record = open_recording(path), wfdb.rdrecord(str(path), smooth_frames=False)
    unread = list(zip(record.sig_name, record.e_p_signal, strict=True))
    for signal in (signal for signal in source.signals if signal.role not in {"spo2", "pulse"}):
        block = source.read(signal.role, 0, signal.count_before(source.duration_s))
        for channel, samples in zip(signal.channels, block, strict=True):
            _, expected = unread.pop([name for name, _ in unread].index(channel.name))
            np.testing.assert_array_equal(samples, expected.astype(np.float32))
            low, high = channel.rails or (-np.inf, np.inf)
            assert not ((samples < low) | (samples > high)).any()


@pytest.mark.parametrize(
    "name", ["mixedsignals", "03700181", "a103l-no-len", "041s/041s", "s25047/s25047-2704-05-04-10-44"]
)
def test_odd_records_read_as_wfdb_reads_them_whole(name, data):
    assert_agrees_with_wfdb(data / "formats" / name)


@pytest.mark.slow
def test_every_record_reads_as_wfdb_reads_it_whole(data):
    paths = [path for folder in data.iterdir() if folder.is_dir() for path in recording_paths(folder)]
    assert paths
    for path in paths:
        assert_agrees_with_wfdb(path)
