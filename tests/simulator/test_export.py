import edfio
import numpy as np
import pytest
import wfdb

from bus.errors import BadInput
from bus.signals import Role
from simulator import export
from simulator.faults.source import Faulty, SignalFault
from simulator.patient.script import Brain, State
from simulator.patient.source import Patient
from simulator.readers import open_recording
from tests.cases import script

STORY = script(
    State(rhythm="bigeminy", brain=Brain(trials="labelled")),
    (62, State(rhythm="vfib")),
    (66, State()),
    signals=tuple(Role),
    fs=250,
)
FORMATS = [(export.write_wfdb, export.wfdb_files), (export.write_edf, export.edf_files)]


@pytest.mark.parametrize(("write", "files"), FORMATS)
def test_every_signal_reads_back_from_just_the_files_promised(tmp_path, write, files):
    patient = Patient(STORY)
    write(patient, tmp_path / "case", 70)
    assert set(tmp_path.iterdir()) == set(files(tmp_path / "case"))
    recording = open_recording(files(tmp_path / "case")[0])
    stored = {signal.role: signal for signal in recording.signals}
    assert recording.duration_s == 70
    for signal in patient.signals:
        back = stored[signal.role]
        x = recording.read(signal.role, 0, back.count_before(70))[:, :: round(back.fs / signal.fs)]
        true = patient.read(signal.role, 0, signal.count_before(70))
        known = np.isfinite(true)
        np.testing.assert_allclose(x[known], true[known], atol=1e-3 * np.abs(true[known]).max())


def test_the_wfdb_annotations_are_the_true_beats_rhythms_and_cues(tmp_path):
    patient = Patient(STORY)
    export.write_wfdb(patient, tmp_path / "case.hea", 70)
    labels = wfdb.rdann(str(tmp_path / "case"), "atr")
    marks = list(zip(labels.sample / 250, labels.symbol, labels.aux_note, strict=True))
    beats = patient.beats(0, 70)
    assert [symbol for _, symbol, _ in marks if symbol in "NV"] == [beat.label for beat in beats]
    assert [t for t, symbol, _ in marks if symbol in "NV"] == pytest.approx([b.t for b in beats], abs=0.0021)
    assert [(t, note or symbol) for t, symbol, note in marks if symbol in "+[]"] == [
        (0, "(B"), (62, "["), (62, "(VF"), (66, "]"), (66, "(N"),
    ]  # fmt: skip
    assert {note for _, symbol, note in marks if symbol == '"'} == {"move", "rest"}
    record = wfdb.rdrecord(str(tmp_path / "case"), physical=False)
    assert [total % 65536 for total in record.checksum] == record.calc_checksum()


def test_the_edf_annotations_hold_the_same(tmp_path):
    export.write_edf(Patient(STORY), tmp_path / "case.edf", 70)
    notes = edfio.read_edf(tmp_path / "case.edf").annotations
    true = [beat.t for beat in Patient(STORY).beats(0, 70) if beat.label == "V"]
    assert [note.onset for note in notes if note.text == "V"] == pytest.approx(true, abs=1e-4)
    assert {"(VF", "move", "rest"} < {note.text for note in notes}


def test_a_dropout_is_missing_in_wfdb_and_at_the_rail_in_edf(tmp_path):
    faulty = Faulty(Patient(script()), [SignalFault("dropout", at=2, duration=1)])
    export.write_wfdb(faulty, tmp_path / "case", 10)
    export.write_edf(faulty, tmp_path / "case", 10)
    x = open_recording(tmp_path / "case.hea").read(Role.ECG, 0, 5000)[0]
    assert list(np.flatnonzero(np.isnan(x))) == list(range(1000, 1500))
    edf = open_recording(tmp_path / "case.edf")
    assert edf.read(Role.ECG, 1000, 1500)[0] == pytest.approx(edf.signals[0].channels[0].rails[0])


@pytest.mark.parametrize("write", [export.write_wfdb, export.write_edf])
@pytest.mark.parametrize(("name", "duration_s"), [("a", 0), ("a", float("nan")), ("a", 1e6), ("no/a", 5)])
def test_what_cannot_be_written_is_refused_and_leaves_nothing(tmp_path, write, name, duration_s):
    with pytest.raises(BadInput, match=name):
        write(Patient(script()), tmp_path / name, duration_s)
    assert not list(tmp_path.iterdir())


def test_a_name_that_wfdb_cannot_hold_is_refused(tmp_path):
    with pytest.raises(BadInput, match="letters, digits"):
        export.wfdb_files(tmp_path / "my case")
