import numpy as np
import pytest

from bedside.evaluation import labels
from bedside.evaluation.reference import Reference
from bus.messages import Beat
from bus.settings import Settings


def scored(symbols, said, start_s=400.0):
    """One beat a second. `-` is a beat that one side lacks."""
    true = [(start_s + k, symbol) for k, symbol in enumerate(symbols) if symbol != "-"]
    reference = Reference(np.array([t for t, _ in true]), [s for _, s in true], [""] * len(true))
    beats = [Beat(t=start_s + k + 0.1, label=label) for k, label in enumerate(said) if label != "-"]
    return labels.row("record", labels.score(reference, beats))


def test_missed_and_false_beats_count_as_well_as_wrong_labels():
    row = scored("VEVVVN-/", "VVNQ-VVV")
    assert (row["V"], row["V missed"], row["V false"], row["V Se %"], row["V +P %"]) == (5, 3, 3, 40, 40)


def test_a_fusion_or_unclassifiable_beat_called_v_is_neither_right_nor_wrong():
    row = scored("VFQF", "VVVN")
    assert (row["V"], row["V Se %"], row["V +P %"]) == (1, 100, 100)


def test_supraventricular_beats_are_scored_apart():
    row = scored("AaJN", "SSVS")
    assert (row["S"], row["S missed"], row["S false"], row["V false"]) == (3, 1, 1, 1)


def test_the_first_five_minutes_and_fibrillation_are_left_out():
    row = scored("VV[-]V", "NN-V-V", start_s=298)
    assert (row["V"], row["V missed"], row["V false"]) == (1, 0, 0)


def test_a_record_without_beats_has_no_figures():
    assert scored("", "")["V Se %"] is None


@pytest.mark.slow
def test_the_report_says_when_the_model_was_fitted_on_a_record(data):
    assert "fitted" in labels.evaluate([data / "nstdb" / "119e12"], Settings(), jobs=1).notes[0]
    assert not labels.evaluate([data / "qtdb" / "sel16265"], Settings(), jobs=1).notes
    assert {path.stem for path in (data / "mitdb").glob("*.atr")} == labels.FITTED_ON
