import shutil
from pathlib import Path

import numpy as np
import pytest
import wfdb

from bedside.evaluation import annotations, qrs
from bus.errors import BadInput
from bus.messages import Beat
from bus.settings import Settings
from tests.cases import ecg_of, script

FIXTURE = Path(__file__).parents[2] / "fixtures" / "beats-v1.bedside"
R_PEAKS = 200 + 375 * np.arange(13)


@pytest.fixture
def record(tmp_path):
    mv = ecg_of(script(), 10)[:1].T.astype(float)
    wfdb.wrsamp("a", 500, ["mV"], ["II"], mv, fmt=["16"], write_dir=tmp_path)
    wfdb.wrann("a", "atr", R_PEAKS, ["N"] * 13, write_dir=str(tmp_path))
    return tmp_path / "a"


def test_wfdb_reads_the_beats_back_and_a_second_run_replaces_them(record, tmp_path):
    for _ in range(2):
        qrs.evaluate([record], Settings(), jobs=1, annotations_to=tmp_path / "new" / "out")
    written = wfdb.rdann(str(tmp_path / "new" / "out" / "a"), "bedside")
    assert (written.fs, written.sample) == (500, pytest.approx(R_PEAKS, abs=5))


def test_each_label_has_its_wfdb_symbol_as_in_version_1(record):
    beats = [Beat(t=1 + number, label=label) for number, label in enumerate("NSVPQ")]
    assert annotations.encode(record, beats) == FIXTURE.read_bytes()
    assert wfdb.rdann(str(FIXTURE.with_suffix("")), "bedside").symbol == ["N", "S", "V", "/", "Q"]


def test_neither_a_reference_nor_a_strangers_file_is_replaced(record, tmp_path):
    other = Path(shutil.copy(f"{record}.atr", f"{record}.bedside"))
    for annotator, words in (("bedside", "an input"), ("atr", "no earlier output")):
        with pytest.raises(BadInput, match=words):
            qrs.evaluate([record], Settings(), annotator=annotator, jobs=1, annotations_to=tmp_path)
    assert other.read_bytes() == Path(f"{record}.atr").read_bytes()


def test_records_of_one_name_and_a_file_for_a_folder_are_refused(record, tmp_path):
    with pytest.raises(BadInput, match="2 records are named a"):
        qrs.evaluate([record, record], Settings(), annotations_to=tmp_path)
    with pytest.raises(BadInput, match="Name a folder"):
        qrs.evaluate([record], Settings(), annotations_to=tmp_path / "a.dat")
