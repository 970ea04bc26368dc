import shutil

import numpy as np
import pytest

from bedside.evaluation import apnea
from bus.errors import BadInput
from bus.settings import Settings
from tests.services.apnea.nights import dips, save


def test_auc_counts_a_tie_as_half():
    labels = np.array([False, False, True, True])
    assert apnea.auc(labels, np.array([0.1, 0.4, 0.4, 0.9])) == 0.875
    assert apnea.auc(labels[:2], np.array([0.1, 0.4])) is None


def test_nights_are_scored_epoch_by_epoch_with_null_as_normal(tmp_path):
    save(tmp_path, "well", np.full(600, 97), "0" * 20)
    save(tmp_path, "ill", np.r_[dips(540, from_s=180, period_s=30), np.zeros(60)], "0" * 6 + "1" * 14)
    report = apnea.evaluate([tmp_path], Settings(), jobs=1)
    ill, well = report.tables[0].rows
    assert (ill["null"], ill["accuracy %"], ill["Sp %"], ill["alarms /h"]) == (2, 90, 100, 6)
    assert (well["AUC %"], well["accuracy %"], well["alarms /h"]) == (None, 100, 0)
    assert [row["alarmed"] for row in report.tables[1].rows] == [0, 1]
    assert "does not list any" in report.notes[0]


@pytest.mark.parametrize(("labels", "cause"), [("", "not epoch"), ("0N01", "not epoch"), ("01", "2 labels")])
def test_bad_labels_are_refused_by_name(labels, cause, tmp_path):
    with pytest.raises(BadInput, match=f"night.epochs: {cause}"):
        apnea.evaluate([save(tmp_path, "night", np.full(120, 97), labels)], Settings(), jobs=1)


def test_a_night_that_the_model_was_fitted_on_is_known_under_another_name(data, tmp_path):
    for ending in ("hea", "dat", "epochs"):
        shutil.copy(data / f"apnea/D33.{ending}", tmp_path)
    night = apnea.Night.read(tmp_path / "D33")
    renamed = save(
        tmp_path, "other", np.nan_to_num(night.spo2.data[0]), (tmp_path / "D33.epochs").read_text()
    )
    assert "fitted on 1 of these 1" in apnea.evaluate([renamed], Settings(), jobs=1).notes[0]
