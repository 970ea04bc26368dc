from pathlib import Path

import numpy as np
import pytest
import wfdb

from bus.errors import BadInput
from bus.signals import Role
from simulator.readers import open_recording, recording_paths

COUNTS = np.arange(-100, 100, dtype="<i2")


@pytest.fixture
def record(save):
    """A record of 16-bit counts under the given header."""

    def write(header="r 1 100 200\nr.dat 16 200/mV 16 0 0 0 0 II\n", counts=COUNTS, name="r"):
        save(counts.tobytes(), f"{name}.dat")
        return save(header, f"{name}.hea")

    return write


@pytest.mark.parametrize("fmt", ["16", "212", "80", "24", "32", "516"])
def test_storage_formats_read_from_any_place(fmt, tmp_path):
    counts = np.random.default_rng(0).integers(-120, 120, (999, 3))
    wfdb.wrsamp(
        "r", 250, ["mV", "uV", "mmHg"], ["I", "II", "ABP"], d_signal=counts, fmt=[fmt] * 3,
        adc_gain=[100, 0.1, 2], baseline=[0, 10, -200], write_dir=str(tmp_path),
    )  # fmt: skip
    source = open_recording(tmp_path / "r")
    for start in (501, 0, 333):
        own = counts[start : start + 7]
        np.testing.assert_allclose(
            source.read(Role.ECG, start, start + 7).T, (own[:, :2] - [0, 10]) / 100, 1e-6
        )
        np.testing.assert_allclose(source.read(Role.ABP, start, start + 7)[0], own[:, 2] / 2 + 100)
    data = tmp_path / "r.dat"
    data.write_bytes(data.read_bytes()[:-200])
    with pytest.raises(BadInput, match="cut short"):
        open_recording(tmp_path / "r")


@pytest.mark.parametrize("given", ["r", "r.hea", "r.dat", "."])
def test_a_record_is_found_by_any_of_its_names(given, record, tmp_path):
    record()
    source = open_recording(tmp_path / given)
    assert (source.name, source.duration_s, source.notes) == ("r", 2, ())
    assert set(source.files) == {tmp_path / "r.hea", tmp_path / "r.dat"}


def test_blocks_of_any_size_and_order_agree_and_the_ends_are_missing(record, monkeypatch):
    monkeypatch.setattr("simulator.readers.recording._CHUNK_S", 0.3)
    source = open_recording(record())
    padded = np.concatenate((np.full(5, np.nan), COUNTS / 200, np.full(60, np.nan))).astype(np.float32)
    for start, length in np.random.default_rng(0).integers((-5, 0), (205, 50), (100, 2)):
        block = source.read(Role.ECG, start, start + length)
        np.testing.assert_array_equal(block, [padded[start + 5 : start + 5 + length]], strict=True)
        block[:] = 0


def test_frames_of_several_samples_keep_their_own_rate_and_skew(record, whole):
    source = open_recording(
        record("r 2 50\nr.dat 16x3 200 16 0 0 0 0 II\nr.dat 16:2 1/mmHg 16 0 0 0 0 ABP\n")
    )
    frames = COUNTS.reshape(-1, 4)
    assert whole(source, "ecg")[0] == 150
    np.testing.assert_allclose(source.read(Role.ECG, 4, 150)[0], frames[:, :3].ravel()[4:] / 200)
    np.testing.assert_array_equal(whole(source, "abp")[1][0], [*frames[2:, 3], np.nan, np.nan])


def test_segments_are_joined_by_name_with_gaps(record, save, whole, tmp_path):
    save("lay 2 100 0\n~ 0 200/mV 16 0 0 0 0 II\n~ 0 200/mV 16 0 0 0 0 V\n", "lay.hea")
    record("a 1 100 200\na.dat 16 200/mV 16 0 0 0 0 V\n", name="a")
    record("b 2 100 100\nb.dat 16 1/uV 16 0 0 0 0 V\nb.dat 16 100/mV 16 0 0 0 0 II\n", name="b")
    save("m/4 2 100 350\nlay 0\na 200\n~ 50\nb 100\n", "m.hea")
    expected = np.full((2, 350), np.nan)
    expected[1, :200], expected[1, 250:], expected[0, 250:] = (
        COUNTS / 200,
        COUNTS[::2] / 1e3,
        COUNTS[1::2] / 100,
    )
    source = open_recording(tmp_path)
    np.testing.assert_allclose(whole(source, "ecg")[1], expected, 1e-6)
    assert len(source.files) == 6
    assert recording_paths(tmp_path) == [tmp_path / "m"]


def test_records_are_listed_in_natural_order(record, tmp_path, refusal):
    for name in ("c10", "c9", "b"):
        record(name=name)
    assert [path.name for path in recording_paths(tmp_path)] == ["b", "c9", "c10"]
    assert "3 records" in refusal(tmp_path)


def test_the_micro_sign_in_a_header_is_kept(record, whole):
    source = open_recording(record("r 1 100\nr.dat 16 0.2/µV 16 0 0 0 0 II\n"))
    np.testing.assert_allclose(whole(source, "ecg")[1][0], COUNTS / 200, 1e-6)


def test_invalid_samples_and_oximeter_markers_are_missing(record, whole):
    source = open_recording(
        record("r 1 1\nr.dat 16 1 16 0 0 0 0 SpO2\n", np.array([97, -32768, 0, 127], "<i2"))
    )
    np.testing.assert_array_equal(whole(source, "spo2")[1][0], [97, np.nan, np.nan, np.nan])


@pytest.mark.parametrize(
    ("calibration", "rails"),
    [("100 8 0", (-1.28, 1.27)), ("100 7 0", (-327.67, 327.67)), ("100(-20000) 16 0", None)],
    ids=["the converter's", "the format's if the data exceeds those", "none if fitted to the data"],
)
def test_rails(calibration, rails, record):
    source = open_recording(record(f"r 1 100\nr.dat 16 {calibration} 0 0 0 II\n"))
    assert source.signals[0].channels[0].rails == pytest.approx(rails)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("# only a comment\n", "empty"),
        *((f"r 1 {rate} 200\nr.dat 16\n", "sample rate") for rate in ("0", "-360", "nan", "1e9", "fast")),
        *((f"r 1 100 200\nr.dat 16 {gain}/mV\n", "line 2") for gain in ("nan", "inf", "1e-99")),
        ("r 1 100 201\nr.dat 16\n", "200 samples of the 201"),
        ("r 1 100 99999999999999\nr.dat 16\n", "days"),
        ("r 99999 100 200\n", "99999 channels"),
        ("r 2 100 100\nr.dat 16\n", "announces 2 signals"),
        ("r 1 100 200\nr.dat 17\n", "storage format"),
        ("r 1 100 200\nr.dat 516\n", "damaged"),
        ("r 1 100 200\nother.dat 16\n", "other.dat: there is no such file"),
        ("r 1 100 200\n../r.dat 16\n", "plain file name"),
        ("r 1 100 200\nr.dat 16 1/mmHg 16 0 0 0 0 CVP\n", "1 CVP"),
        ("r 1 40 200\nr.dat 16 200 16 0 0 0 0 II\n", "needs 50 Hz"),
        ("r/1 1 100 200\nr 200\n", "no plain segment"),
    ],
)
def test_bad_headers_are_refused(header, words, record, refusal):
    assert words in refusal(record(header))


def test_a_rate_that_contradicts_the_header_is_refused(record, refusal):
    assert "says 100 Hz" in refusal(record(), rate=250)
    assert open_recording(record(), rate=100).duration_s == 2


def test_a_path_that_looks_like_an_address_is_a_path(record, tmp_path, monkeypatch, refusal):
    for folder in ("memory:/a [1]*", "memory::b"):
        (tmp_path / folder).mkdir(parents=True)
        record(name=f"{folder}/r")
    monkeypatch.chdir(tmp_path)
    assert open_recording(Path("memory://a [1]*/r")).duration_s == 2
    assert "Rename" in refusal(Path("memory::b/r"))


def test_a_stranger_of_the_same_name_does_not_stand_for_the_record(record, tmp_path):
    record()
    (tmp_path / "r.mcap").write_bytes(b"")
    with pytest.raises(BadInput, match=r"r\.mcap: the file is empty"):
        open_recording(tmp_path / "r.mcap")
