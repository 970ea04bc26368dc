import numpy as np
import pytest
import wfdb

from bedside.evaluation import qrs
from bedside.evaluation.reference import Reference
from bus.messages import Beat
from bus.settings import Settings
from tests.cases import ecg_of, script


def scored(labels, reported):
    reference = Reference(np.array([t for t, _ in labels], float), [s for _, s in labels], [""] * len(labels))
    score = qrs.score("r", reference, [Beat(t=t, t_emit=t + 0.2) for t in reported])
    return score.found, score.false, score.missed


def test_a_match_is_one_to_one_within_150_ms():
    assert scored([(400, "N"), (401, "V"), (402, "/")], [399.9, 400.1, 401.16, 402.15]) == (2, 2, 1)


def test_the_first_five_minutes_fibrillation_and_labels_that_are_no_beats_are_left_out():
    labels = [(100, "N"), (310, "+"), (320, "["), (321, "!"), (330, "]"), (331, "N"), (340, "~"), (350, "[")]
    assert scored(labels, [50, 325, 331, 360]) == (1, 0, 0)


def test_a_folder_of_records_is_scored_one_by_one_and_pooled(tmp_path):
    for name, labelled in (("a", 13), ("b", 10)):
        wfdb.wrsamp(
            name,
            500,
            ["mV"],
            ["II"],
            ecg_of(script(), 10)[:1].T.astype(float),
            fmt=["16"],
            write_dir=tmp_path,
        )
        wfdb.wrann(name, "atr", 200 + 375 * np.arange(labelled), ["N"] * labelled, write_dir=str(tmp_path))
    table = qrs.evaluate([tmp_path], Settings(), from_s=0, jobs=2).tables[0]
    assert [(row["record"], row["false"]) for row in table.rows] == [("a", 0), ("b", 3)]
    assert (table.total["Se %"], table.total["+P %"]) == (100, pytest.approx(100 * 23 / 26))


@pytest.mark.slow
def test_all_of_mitdb(data):
    table = qrs.evaluate([data], Settings()).tables[0]
    assert len(table.rows) == 48
    assert min(table.total["Se %"], table.total["+P %"]) >= 99.3
    assert table.total["within 350 ms %"] >= 95
