"""Time columns: their units, their rounding and their gaps."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from simulator.readers import open_recording


def log(times, heading="time", channel="ecg_mv"):
    """Each ECG row holds its own number, in thousandths."""
    rows = (f"{t},{96 if channel == 'SpO2' else i / 1000}" for i, t in enumerate(times))
    return "\n".join([f"{heading},{channel}", *rows, ""])


@pytest.mark.parametrize(
    ("origin", "step", "said"),
    [
        (0, 0.004, "in s"),
        (5000, 4, "in ms"),
        (0, 4000, "in us"),
        (1.7e9, 0.004, "Unix time in s"),
        (1_700_000_000_000, 4, "Unix time in ms"),
        (1_700_000_000_000_000_000, 4_000_000, "Unix time in ns"),
        (45_000.5, 0.004 / 86_400, "spreadsheet"),
    ],
)
def test_a_time_with_no_unit_takes_the_one_plausible_and_says_so(origin, step, said, save):
    source = open_recording(save(log(origin + i * step for i in range(500))))
    assert (source.signals[0].fs, source.duration_s) == (250, 2)
    assert said in source.notes[0]
    assert "--signal 1=time:UNIT" in source.notes[0]


def test_a_time_that_goes_up_by_one_may_be_milliseconds_or_samples(save, refusal):
    path = save(log(range(500)))
    assert "--rate" in refusal(path)
    assert open_recording(path, rate=360).signals[0].fs == 360
    assert open_recording(path, signals=["time=time:ms"]).signals[0].fs == 1000


@pytest.mark.parametrize(
    "form",
    [
        "%H:%M:%S",
        "%I:%M:%S %p",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S+01:00",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%y %I:%M:%S%p",
        "%H:%M:%S %b %d %Y",
        "%d-%b-%Y %H:%M:%S",
        "%a %b %d %Y %H:%M:%S",
        '"%B %d, %Y %H:%M:%S"',
        "%d.%m.%Y,%H:%M:%S",
        "%Y%m%d %H:%M:%S",
        "%Y-%m-%d,%H.%M.%S",
        "%m/%d/%Y,%I:%M:%S %p",
    ],
)
@pytest.mark.parametrize("start", [datetime(2024, 1, 31, 23, 59), datetime(2024, 2, 1, 23, 59)])
def test_clock_times_count_on_through_midnight(form, start, save):
    times = [(start + timedelta(seconds=2 * i)).strftime(form) for i in range(60)]
    source = open_recording(save(log(times, "Date,Time" if ",%" in form else "Time", "SpO2")))
    assert (source.signals[0].fs, source.duration_s, source.notes) == (0.5, 120, ())


@pytest.mark.parametrize(
    "times",
    [
        ["12:59:58", "12:59:59", "1:00:00", "1:00:01"],
        ["59:58.0", "59:59.0", "00:00.0", "00:01.0"],
        ["0 days 23:59:58", "0 days 23:59:59", "1 days 00:00:00", "1 days 00:00:01"],
        ["59:58.0", "59:59.0", "1:00:00.0", "1:00:01.0"],
        [f"2024-10-27T02:{t}" for t in ("59:58+02:00", "59:59+02:00", "00:00+01:00", "00:01+01:00")],
    ],
)
def test_other_clocks_that_turn_over(times, save):
    assert open_recording(save(log(times, channel="SpO2"))).duration_s == 4


@pytest.mark.parametrize("form", ["%H%M%S", "%Y%m%d%H%M%S"])
def test_a_clock_time_with_no_colons_is_no_count_of_seconds(form, save):
    times = [(datetime(2024, 3, 1, 23, 59) + timedelta(seconds=i)).strftime(form) for i in range(120)]
    source = open_recording(save(log(times, channel="SpO2")))
    assert source.duration_s == 120
    assert "clock time" in source.notes[0]


def test_seconds_that_a_spreadsheet_dropped_come_back_from_the_count_of_rows(save):
    source = open_recording(
        save(log([f"01/03/2024 10:{i // 60:02d}" for i in range(30, 630)], channel="SpO2"))
    )
    assert (source.signals[0].fs, source.duration_s) == (1, 600)


def test_two_fields_may_be_hours_or_minutes(save):
    path = save(log([f"22:{i:02d}" for i in range(30)], channel="SpO2"))
    assert open_recording(path).duration_s == pytest.approx(1800)
    assert "--signal 1=time:s" in open_recording(path).notes[0]
    assert open_recording(path, signals=["1=time:s"]).duration_s == 30


ROUNDINGS = {
    "to the millisecond": lambda t: np.round(t, 3),
    "to 10 ms": lambda t: np.round(t, 2),
    "to five digits": lambda t: [f"{x:.5g}" for x in t + 990],
    "to the second": lambda t: np.floor(t + 0.37),
    "a packet at a time": lambda t: np.repeat(t[::73], 73)[: len(t)],
    "as they arrived": lambda t: np.maximum.accumulate(
        t + np.random.default_rng(1).exponential(0.004, len(t))
    ),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("fs", [130, 360])
def test_rough_times_give_the_true_rate_and_lose_no_row(rounding, fs, save, whole):
    source = open_recording(save(log(ROUNDINGS[rounding](np.arange(20 * fs) / fs), "time_s")))
    rate, samples = whole(source, "ecg")
    assert rate == fs
    np.testing.assert_allclose(samples[0], np.arange(20 * fs) / 1000, atol=1e-5)


@pytest.mark.parametrize("lost", [[7], range(500, 1400), range(50, 1900, 37)])
@pytest.mark.parametrize("digits", [3, 9])
def test_lost_rows_become_missing_samples_in_their_places(lost, digits, save, whole):
    source = open_recording(save(log(np.round(np.delete(np.arange(2000), lost) / 360, digits), "time_s")))
    fs, samples = whole(source, "ecg")
    assert fs == 360
    assert np.flatnonzero(np.isnan(samples[0])).tolist() == list(lost)
    assert "gaps" in source.notes[0]


def test_gaps_are_found_across_spans(save, whole, monkeypatch):
    monkeypatch.setattr("simulator.readers.text.timeline._SPAN_ROWS", 500)
    lost = [499, 501, 502, 1003]
    source = open_recording(save(log(np.delete(np.arange(2004), lost) * 4, "time_ms")))
    assert np.flatnonzero(np.isnan(whole(source, "ecg")[1][0])).tolist() == lost


def test_uneven_readings_keep_their_times(save, whole):
    times = np.cumsum(np.random.default_rng(2).integers(1, 6, 300))
    rows = [f"{t},{85 if t - times[0] >= 600 else 97}" for t in times]
    fs, samples = whole(open_recording(save("\n".join(["time_s,SpO2", *rows]))), "spo2")
    assert np.isnan(samples).mean() < 0.02
    assert 600 <= np.argmax(samples[0] == 85) / fs <= 610


@pytest.mark.parametrize(
    ("times", "heading", "words"),
    [
        ([0, 4, 8, 4, 16], "time_ms", 'line 5: the time in "time" runs backwards'),
        (["10:00:05", "10:00:06", "10:00:01"], "time", "line 4"),
        ([*range(0, 400, 4), 10**12], "time_ms", "line 102"),
        (np.arange(99) / 40, "time_s", "too slow"),
        (np.arange(99) / 50_000, "time_s", "out of range"),
        ([5] * 9, "time_s", "--rate"),
        (range(99), "sample", "--rate"),
    ],
)
def test_times_that_cannot_be_played_are_refused(times, heading, words, save, refusal):
    assert words in refusal(save(log(times, heading)))


def test_the_rate_option_the_metadata_and_the_times_must_agree(save, refusal):
    rows = log(range(0, 2000, 4), "time_ms")
    assert "--rate says 500 Hz" in refusal(save(rows), rate=500)
    path = save("Sample rate: 500 Hz\n" + rows)
    assert "metadata says 500 Hz" in refusal(path)
    assert open_recording(path, rate=250).signals[0].fs == 250
    assert open_recording(path, signals=["1=ignore"]).signals[0].fs == 500
    assert "contradicts" in refusal(path, signals=["1=ignore"], rate=100)


def test_a_filter_frequency_is_no_sample_rate(save, refusal):
    rows = "ecg_mv\n" + "0.1\n0.9\n" * 50
    assert "--rate" in refusal(save("Notch filter: 50 Hz\n" + rows))
    assert "--rate" in open_recording(save("Holter, 200 Hz\nNotch filter: 50 Hz\n" + rows)).notes[0]
