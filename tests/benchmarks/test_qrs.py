import numpy as np
import pytest
import wfdb

from benchmarks import qrs
from bus.errors import BadInput
from tests.cases import ecg_of, script


@pytest.fixture
def folder(tmp_path):
    mv = ecg_of(script(), 10).T.astype(float)
    for name in "ab":
        wfdb.wrsamp(name, 500, ["mV"] * 2, ["II", "V"], mv, fmt=["16"] * 2, write_dir=tmp_path)
        wfdb.wrann(name, "atr", 200 + 375 * np.arange(13), ["N"] * 13, write_dir=str(tmp_path))
    return tmp_path


def test_all_are_scored_by_one_rule_and_a_peer_that_gives_up_has_found_nothing(folder):
    rivals = {"half": lambda ecg: qrs.core(ecg)[::2], "broken": lambda ecg: [qrs.core(ecg)[99]]}
    report = qrs.compare(qrs.chosen([folder], "b"), qrs.OURS | rivals, from_s=0)
    totals = report.tables[1].rows
    assert [(row["missed"], row["false"]) for row in totals] == [(0, 0), (0, 0), (0, 0), (6, 0), (13, 0)]
    assert totals[0]["CPU ratio"] == 1
    assert "broken failed on b" in report.notes[0]


def test_an_unknown_record_is_refused(folder):
    with pytest.raises(BadInput, match="--records"):
        qrs.chosen([folder], "a,c")
