"""Which channel is what, and how `--signal` overrides it."""

import numpy as np
import pytest

from bus.signals import Role
from simulator.readers import open_recording
from simulator.readers.roles import role_of
from simulator.readers.text.headings import parse_heading

NAMES = {
    "ecg": "II|aVF|V|V5|MLII|MCL1|Lead I|lead_II|ECG1|EKG (mV)|ECG V|ecg_raw|ECG II-Ref|vx|D2|CM5",
    "pleth": "PLETH|Pleth R|ppg_green|BVP|SpO2 Wave",
    "abp": "ABP|ART|Monitor/ART|ART1|Arterial Pressure (mmHg)",
    "resp": "RESP|Resp chest|Airflow|THOR RES|Respiration",
    "spo2": "SpO2|SaO2|SpO₂ (%)|%SpO2|SpO2%|spo2_pct|Sp02|Oxygen Level|O2 Sat|SpO2 2|Monitor/PLETH_SPO2",
    "pulse": "PULSE|Pulse Rate (bpm)|PR|PR(bpm)|Pulse 3|SpO2_PR|pulse_bpm|PLETH_HR",
    "eeg": "Cz|Fp1|FC3|Fc5.|C3-A2|EEG Fpz-Cz|T10|O2",
    None: "HR|Heart Rate|ECG HR|Resp Rate|RESP (rpm)|NBPSys|ABP Mean|ABPDias|CVP|PAP|EMG chin|EOG C3|FiO2|"
    "O2 Reminder|PR Reminder|SpO2 Status|ECG quality|pulse (uV)|PR (ms)|O2 (%)|ST II|Motion",
}


@pytest.mark.parametrize("role", NAMES)
def test_names(role):
    names = NAMES[role].split("|")
    assert {name: role_of(parse_heading(1, name)) for name in names} == dict.fromkeys(names, role)


@pytest.fixture
def three(save, ecg):
    return save(
        "time_s,II (mV),V5 (mV),Aux\n" + "".join(f"{i / 250},{v},{-v},{i}\n" for i, v in enumerate(ecg))
    )


@pytest.mark.parametrize(
    ("signals", "expected"),
    [
        ([], {"ecg": ["II", "V5"]}),
        (["aux=PLETH"], {"ecg": ["II", "V5"], "pleth": ["Aux"]}),
        (["resp=Aux"], {"ecg": ["II", "V5"], "resp": ["Aux"]}),
        (["abp:kPa"], {"ecg": ["II", "V5"], "abp": ["Aux"]}),
        (["3=ecg"], {"ecg": ["V5", "II"]}),
        (["ii (mv)=ignore"], {"ecg": ["V5"]}),
    ],
)
def test_the_user_has_the_last_word(three, signals, expected):
    source = open_recording(three, signals=signals)
    assert {s.role: [channel.name for channel in s.channels] for s in source.signals} == expected


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"signals": ["II=ekg"]}, 'Did you mean "e'),
        ({"signals": ["V6=ecg"]}, "2 II, 3 V5, 4 Aux"),
        ({"signals": ["9=ecg"]}, "no such channel"),
        ({"signals": ["=ecg"]}, "channel is missing"),
        ({"signals": ["II=ecg:mmHg"]}, "V, mV, uV"),
        ({"signals": ["II=ecg", "2=resp"]}, "disagree"),
        ({"signals": ["II=ignore", "V5=ignore"]}, "nothing to monitor"),
        ({"signals": ["1=time:weeks"]}, "unknown time unit"),
        *(({"rate": rate}, "--rate") for rate in (0, -1, np.nan, np.inf, 1e9)),
    ],
)
def test_bad_options_are_refused(three, options, words, refusal):
    assert words in refusal(three, **options)


def oximeter(heading, rows):
    return f"time_s,{heading}\n" + "".join(f"{i},{row}\n" for i, row in enumerate(rows))


def test_an_oximeters_markers_are_no_readings(save, whole):
    markers = ["--", "", "0", "127", "255", "500", "NaN", "n/a", "-1", "- -"]
    source = open_recording(
        save(oximeter("SpO2,Pulse", ["97%,127", *(f"{m},255" for m in markers), "100,0"]))
    )
    np.testing.assert_array_equal(whole(source, "spo2")[1][0], [97, *[np.nan] * 10, 100])
    np.testing.assert_array_equal(whole(source, "pulse")[1][0], [127, *[np.nan] * 11])
    assert source.notes == ()


def test_readings_written_now_and_then_beside_a_waveform_are_held(save):
    rows = (f"{i / 100},{i % 2},{'96' if i % 100 == 0 and i <= 300 else ''}\n" for i in range(1000))
    source = open_recording(save("time_s,II (mV),SpO2\n" + "".join(rows)))
    np.testing.assert_array_equal(source.read(Role.SPO2, 350, 1000)[0], [96] * 451 + [np.nan] * 199)
    assert "held" in source.notes[0]


def test_a_column_with_no_numbers_is_no_signal(save, refusal):
    source = open_recording(save(oximeter("Pulse,SpO2", ["--,95"] * 9)))
    assert [signal.role for signal in source.signals] == ["spo2"]
    assert 'no numbers under "SpO2"' in refusal(save(oximeter("SpO2,Motion", [",1"] * 9)))


def test_saturation_as_a_fraction(save, whole):
    source = open_recording(save(oximeter("SpO2", [0.97, 0.88, 0, 1])))
    np.testing.assert_allclose(whole(source, "spo2")[1][0], [97, 88, np.nan, 100])
    assert "fraction" in source.notes[0]


def test_of_several_oximeters_a_live_one_comes_first(save):
    path = save(oximeter("SpO2 1,SpO2 2", ["0,95"] * 9))
    assert open_recording(path).signals[0].channels[0].name == "SpO2 2"
    assert 'reads "SpO2 2"' in open_recording(path).notes[0]
    assert open_recording(path, signals=["SpO2 1=spo2"]).signals[0].channels[0].name == "SpO2 1"


def test_slow_channels_with_a_waveforms_name_are_numbers(save, refusal):
    path = save(oximeter("ECG,RESP,ABP,SpO2", ["60,12,90,95"] * 9))
    assert [signal.role for signal in open_recording(path).signals] == ["spo2"]
    assert "needs 50 Hz" in refusal(path, signals=["ECG=ecg"])


@pytest.mark.parametrize("size", [1, 0.001])
def test_a_pulse_that_moves_like_a_waveform_is_no_pulse_rate(size, save, refusal):
    rows = "".join(f"{i / 100},{size * (120 + 50 * np.sin(i / 15))}\n" for i in range(400))
    assert "--signal 2=pleth" in refusal(save("time_s,Pulse\n" + rows))


def test_names_cannot_steer_a_terminal(save, refusal):
    assert "\x1b" not in refusal(save(oximeter("\x1b[2Jx", [1] * 9)))
    source = open_recording(save(oximeter("SpO2 \x1b[2J", [95] * 9), name="a\x1b.csv"))
    assert "\x1b" not in source.name + source.signals[0].channels[0].name
