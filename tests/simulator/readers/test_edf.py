import edfio
import numpy as np
import pytest

from bus.signals import Role
from simulator.readers import open_recording

WAVE = np.sin(np.arange(1000) / 9)


def edf(*, bdf=False):
    """Four one-second records of ECG at 250 Hz and SpO2 at 1 Hz."""
    file, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(WAVE * 1000, 250, label="ECG II", physical_dimension="uV", physical_range=(-5000, 5000)),
        signal(np.array([97.0, 0, 100, 127]), 1, label="SaO2", physical_range=(-1, 128)),
        signal(WAVE[:400], 100, label="EKG2", physical_dimension="mV"),
    ]
    return file(signals, annotations=[]).to_bytes()


def patched(content, place, text):
    return content[:place] + text + content[place + len(text) :]


@pytest.mark.parametrize("bdf", [False, True])
def test_each_role_has_its_own_rate_and_unit(bdf, save, whole, monkeypatch):
    monkeypatch.setattr("simulator.readers.edf._BATCH_BYTES", 2000)
    source = open_recording(save(edf(bdf=bdf), "night.rec"))
    np.testing.assert_allclose(source.read(Role.ECG, 333, 777)[0], WAVE[333:777], atol=2e-4)
    np.testing.assert_allclose(whole(source, "spo2")[1][0], [97, np.nan, 100, np.nan], atol=0.01)
    assert source.signals[0].channels[0].rails == (-5, 5)
    assert "--signal 3=ecg reads it at 100 Hz" in source.notes[0]


def test_a_micro_sign_in_latin_1(save, whole):
    source = open_recording(save(edf().replace(b"uV      ", b"\xb5V      ", 1), "a.edf"))
    np.testing.assert_allclose(whole(source, "ecg")[1][0], WAVE, atol=2e-4)
    assert len(source.notes) == 1


def test_the_gaps_of_a_discontinuous_file_are_kept(save, whole, refusal):
    content = edf().replace(b"EDF+C", b"EDF+D").replace(b"+3\x14\x14", b"+8\x14\x14")
    source = open_recording(save(content.replace(b"+2\x14\x14", b"+7\x14\x14"), "a.edf"))
    expected = np.concatenate((WAVE[:500], np.full(1250, np.nan), WAVE[500:]))
    np.testing.assert_allclose(whole(source, "ecg")[1][0], expected, atol=2e-4)
    assert "record 3" in refusal(save(content.replace(b"+2\x14\x14", b"+0\x14\x14"), "a.edf"))


def test_a_recorder_that_was_not_stopped_leaves_no_count(save):
    assert open_recording(save(patched(edf(), 236, b"-1      ")[:-10], "a.edf")).duration_s == 3


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda content: content[:-10], "3 data records of the 4"),
        (lambda content: content[:300], "whole EDF header"),
        (lambda content: b"time,ecg\n" * 99, "whole EDF header"),
        (lambda content: patched(content, 244, b"0       "), "record duration"),
        (lambda content: patched(content, 244, b"nan     "), "record duration"),
        (lambda content: patched(content, 244, b"9999999 "), "days"),
        (lambda content: patched(content, 252, b"9999"), "9999 channels"),
        (lambda content: content.replace(b"-5000   ", b"5000    ", 1), "gain is unknown"),
    ],
)
def test_damaged_files_are_refused(damage, words, save, refusal):
    assert words in refusal(save(damage(edf()), "a.edf"))
