import math

import numpy as np
import pytest
import wfdb

from bedside.evaluation import afib, vfib
from bedside.evaluation.reference import Reference
from bus.settings import Settings
from tests.services.rpeak.rhythms.signals import ONSET_S, after_sinus, fibrillation


def marked(*marks):
    """Each mark is (t, text): a bracket or a rhythm label."""
    t, texts = zip(*marks, strict=True)
    symbols = [text if text in "[]" else "+" for text in texts]
    return Reference(np.array(t, float), symbols, ["" if text in "[]" else text for text in texts])


def test_an_episode_is_caught_by_either_alarm_within_10_s_and_a_short_one_is_not_counted():
    reference = marked(
        *((start + at, text) for start in (100, 200, 300) for at, text in ((0, "["), (30, "]"))),
        (400, "["),
        (405, "]"),
    )
    active = {"vfib": [(104, 130), (310.5, 330)], "vtach": [(190, 201)]}
    score = vfib.score("x", reference, active, 500)
    assert (score.fibrillations, score.named) == ([4, 0, None], [4, None, None])


def test_calm_begins_10_s_after_a_ventricular_rhythm_asystole_or_noise():
    reference = marked((0, "(N"), (20, "(VT"), (30, "(ASYS"), (40, "(N"), (70, "(NOISE"), (80, "(N"))
    score = vfib.score("x", reference, {"vfib": [(25, 53), (98, math.inf)]}, 100)
    assert (score.calm_s, score.false_s) == pytest.approx((50, 5))


def test_flutter_that_turns_to_fibrillation_is_one_episode():
    reference = marked((10, "(VFL"), (16, "(VF"), (22, "(N"))
    assert vfib.score("x", reference, {}, 60).fibrillations == [None]


def test_atrial_fibrillation_is_scored_by_duration_and_flutter_counts_neither_way():
    reference = marked((0, "(N"), (10, "(AFIB"), (50, "(AFL"), (70, "(N"))
    row = afib.score("x", reference, [(20, 80)], 100).row()
    assert (row["Se %"], row["+P %"], row["in flutter s"]) == pytest.approx((75, 75, 20))


@pytest.mark.parametrize(("name", "fitted"), [("cu01", True), ("mine", False)])
def test_the_whole_monitor_is_scored_and_fitted_records_are_owned_up_to(tmp_path, name, fitted):
    x = after_sinus(fibrillation, duration_s=20)[:, None]
    wfdb.wrsamp(name, 250, ["mV"], ["II"], x, fmt=["16"], adc_gain=[200], baseline=[0], write_dir=tmp_path)
    wfdb.wrann(name, "atr", np.array([round(ONSET_S * 250)]), ["["], fs=250, write_dir=str(tmp_path))
    report = vfib.evaluate([tmp_path], Settings(), jobs=1)
    assert report.tables[0].total["caught"] == 1
    assert any("fitted on 1 of" in note for note in report.notes) == fitted
