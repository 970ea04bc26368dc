"""One ECG, saved in many ways, always reads the same."""

import numpy as np
import pytest

from simulator.readers import open_recording


def table(ecg, head, row, foot=""):
    rows = (
        row.format(i=i, s=i / 250, ms=i * 4, mv=v, uv=round(v * 1000), v=v / 1000) for i, v in enumerate(ecg)
    )
    return head + "\n".join(rows) + "\n" + foot


LAYOUTS = {
    "plain": ("time (s),ECG (mV)\n", "{s},{mv}"),
    "semicolons": ("Time [s];ECG [mV]\n", "{s};{mv}"),
    "tabs": ("time_s\tecg_mv\n", "{s}\t{mv}"),
    "bars": ("time_s|ecg_mv\n", "{s}|{mv}"),
    "aligned": ("  Time (s)   Lead II (mV)\n", "{s:10.3f} {mv:10.3f}"),
    "single spaces": ("Time (s) Lead II (mV)\n", "{s} {mv}"),
    "comma and tab": ("time_s,\tecg_mv\n", "{s},\t{mv}"),
    "quoted": ('"time (s)","ECG (mV)"\n', '"{s}","{mv}"'),
    "upper case": ("TIME (MS),ECG (UV)\n", "{ms},{uv}"),
    "volts": ("t/s,ECG in V\n", "{s},{v:.6e}"),
    "microvolts spelt out": ("Time (milliseconds),EKG (microvolts)\n", "{ms},{uv}"),
    "Greek mu": ("time_ms,II [μV]\n", "{ms},{uv}"),
    "units row": ("Time,II\ns,mV\n", "{s},{mv}"),
    "bracketed units row": ("Time\tII\n(ms)\t(uV)\n-----\t-----\n", "{ms}\t{uv}"),
    "sample interval": ("'sample interval','II'\n'0.004 sec','mV'\n", "{i},{mv}"),
    "title and metadata": ("Ward 3, bed 2\n2024-03-01 10:00\nAge,61\n\ntime_s,ecg_mv\n\n", "{s},{mv}"),
    "commented heading": ("# made by savetxt\n# time_s ecg_mv\n", "{s:.18e} {mv:.18e}"),
    "comments": ("# gain 1, 2\ntime_s,ecg_mv\n# start\n", "{s},{mv}"),
    "footer": ("time_s,ecg_mv\n", "{s},{mv}", "\nEnd of export,\n"),
    "empty rows": ("time_s,ecg_mv\n", "{s},{mv}\n,\n"),
    "trailing delimiters": ("time_s,ecg_mv,,\n", "{s},{mv},,"),
    "index column": (",time_s,ecg_mv\n", "{i},{s},{mv}"),
    "columns of text": ("patient,time_s,note,ecg_mv\n", 'P01,{s},"calm, awake",{mv}'),
    "units in the cells": ("time,ECG\n", "{s} s,{uv} µV"),
    "row of totals": ("time_s,ecg_mv\n", "{s},{mv}", ",12.5\n"),
    "unit in metadata": ("Units: microvolts\ntime_s,II\n", "{s},{uv}"),
    "settings by channel": ("Interval=\t4 ms\nTitle=\tII (mV)\tAux\nRange=\t2 mV\t5 V\n", "{s}\t{mv}\t1"),
    "time last": ("ecg_mv,time_s\n", "{mv},{s}"),
    "rate in metadata": ("Sampling frequency (Hz): 250\nECG (mV)\n", "{mv}"),
    "rate in kHz": ("# fs = 0.25 kHz\necg_mv\n", "{mv}", "Total: 500 samples\n"),
    "interval in metadata": ("Sample interval;4 ms\nECG (mV)\n", "{mv}"),
    "sample numbers": ("Sample rate,250,Hz\nsample,ecg_mv\n", "{i},{mv}"),
    "all in metadata": ("Rate,250 Hz\nLead,Lead II\nUnit,µV\n\n", "{uv}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_that_states_everything_reads_without_a_note(layout, save, ecg, whole):
    source = open_recording(save(table(ecg, *LAYOUTS[layout])))
    fs, samples = whole(source, "ecg")
    assert (fs, source.notes, source.name) == (250, (), "bed")
    np.testing.assert_allclose(samples, [ecg], atol=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline, save, ecg, whole):
    text = table(ecg, "Müller\nZeit (ms);EKG (µV)\n", "{ms};{uv}").replace("\n", newline)
    np.testing.assert_allclose(
        whole(open_recording(save(text, encoding=encoding)), "ecg")[1], [ecg], atol=1e-6
    )


@pytest.mark.parametrize(
    "layout",
    [
        ("time_s;ecg_mv\n", "{s};{mv}"),
        ("time_s ecg_mv\n", "{s} {mv}"),
        ("time_s,ecg_mv\n", '"{s}","{mv}"'),
        ("Sample rate: 250\necg_mv\n", "{mv}"),
        ("Abtastrate,250 Hertz\nAbleitung,Ableitung I\nEinheit,mV\n\n", "{mv:.3f}"),
    ],
)
def test_decimal_commas(layout, save, ecg, whole):
    fs, samples = whole(open_recording(save(table(ecg, *layout).replace(".", ","))), "ecg")
    assert fs == 250
    np.testing.assert_allclose(samples, [ecg], atol=1e-6)


def test_thousands_marks_are_told_from_decimals_by_their_company(save, ecg, whole):
    source = open_recording(save(table(ecg, "time_ms;ecg_uv\n", "{ms:,};{uv:,}")))
    np.testing.assert_allclose(whole(source, "ecg")[1], [ecg], atol=1e-6)
    assert "1,234 to mean 1234" in source.notes[0]


def test_decimal_commas_between_commas_are_refused(save, ecg, refusal):
    text = table(ecg, "time_s,ecg_mv\n", "{s:.3f},{mv:.3f}").replace(".", ",")
    assert "4 cells under 2 headings" in refusal(save(text))


@pytest.mark.parametrize(("cell", "unit"), [("{mv}", "mV"), ("{uv}", "uV"), ("{v}", "V")])
def test_a_missing_unit_is_judged_by_size_and_noted(cell, unit, save, ecg, whole):
    source = open_recording(save(table(ecg, "time_s,ECG\n", "{s}," + cell)))
    np.testing.assert_allclose(whole(source, "ecg")[1], [ecg], atol=1e-6)
    assert source.notes == (f'took the unit of "ECG" to be {unit}; --signal 2=ecg:UNIT sets it',)


@pytest.mark.parametrize("per_mv", [1, 1000])
def test_the_noise_of_a_long_arrest_does_not_set_the_unit(per_mv, save, ecg, whole):
    samples = np.concatenate((ecg, np.resize([0.006, -0.006], 10_000)))
    source = open_recording(save(table(samples * per_mv, "time_s,ECG\n", "{s},{mv}")))
    np.testing.assert_allclose(whole(source, "ecg")[1], [samples], atol=1e-6)


def test_raw_counts_need_the_size_of_a_count(save, ecg, whole, refusal):
    path = save(table(ecg * 100, "time_s,ECG\n", "{s},{uv}"))
    assert "--signal 2=ecg:UNIT" in refusal(path)
    np.testing.assert_allclose(
        whole(open_recording(path, signals=["ecg:0.01uV"]), "ecg")[1], [ecg], atol=1e-6
    )


def test_a_stated_unit_that_is_unlikely_stands_with_a_note(save, ecg, whole):
    source = open_recording(save(table(ecg, "time_s,ecg_mv\n", "{s},{uv}")))
    assert whole(source, "ecg")[1].max() > 1000
    assert "unlike an ECG" in source.notes[0]


@pytest.mark.parametrize(("row", "column"), [("{mv}", 1), ("{i},{mv}", 2), ("{s} {mv}", 2)])
def test_a_file_with_no_headings_names_the_options_that_open_it(row, column, save, ecg, whole, refusal):
    path = save(table(ecg, "", row))
    assert f"--signal {column}=ecg:mV" in refusal(path)
    for signal in (f"{column}=ecg:mV", "ECG"):
        fs, samples = whole(open_recording(path, signals=[signal], rate=250), "ecg")
        assert fs == 250
        np.testing.assert_allclose(samples, [ecg], atol=1e-6)


def test_a_garbled_cell_is_a_missing_sample_and_its_line_is_given(save, ecg, whole):
    lines = table(ecg, "time_s,ecg_mv\n", "{s},{mv}").split("\n")
    lines[3], lines[101] = "0.008,ERR", '0.4,"oops'
    source = open_recording(save("\n".join(lines)))
    assert np.flatnonzero(np.isnan(whole(source, "ecg")[1])).tolist() == [2, 100]
    assert "2, the first on line 4" in source.notes[0]


def test_a_remark_among_the_first_rows_loses_none_of_them(save, ecg, whole):
    lines = table(ecg, "time_s,ecg_mv\n", "{s},{mv}").split("\n")
    lines.insert(3, "electrode pressed on")
    np.testing.assert_allclose(whole(open_recording(save("\n".join(lines))), "ecg")[1], [ecg], atol=1e-6)


def test_a_garbled_first_time_does_not_make_its_row_the_headings(save, ecg):
    source = open_recording(save(table(ecg, "time_s,I (mV),II (mV)\nsoon,0.1,0.2\n", "{s},{mv},{mv}")))
    assert source.duration_s == 2
    assert "line 2" in source.notes[0]


@pytest.mark.parametrize("cell", ["-0.5", "−0.5", "(0.5)", "0.5-", "'-0.5", "-5E-01", "-0,5", " -.5 "])
def test_spellings_of_a_number(cell, save, whole):
    source = open_recording(save(f"time_ms;ecg_mv\n0;0.25\n4;{cell}\n8;0.25\n"))
    assert whole(source, "ecg")[1].tolist() == [[0.25, -0.5, 0.25]]


def test_a_last_row_that_is_cut_short_is_left_out(save, ecg):
    source = open_recording(save(table(ecg, "time_s,ecg_mv\n", "{s},{mv}", "1")))
    assert source.duration_s == 2
    assert "line 502" in source.notes[0]


def test_rows_read_the_same_across_batches(save, ecg, whole, monkeypatch):
    monkeypatch.setattr("simulator.readers.text.decoding._BATCH_CHARS", 997)
    source = open_recording(
        save(table(ecg, "Title\n" * 300 + "time,ecg_mv\n", "10:00:{s:06.3f},{mv}", "End\n" * 400))
    )
    np.testing.assert_allclose(whole(source, "ecg")[1], [ecg], atol=1e-6)
