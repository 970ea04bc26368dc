import numpy as np
import pytest

from bedside.training import labels_lessons
from bus.errors import BadInput
from services.rpeak.labels import votes

pytestmark = pytest.mark.slow


def test_a_seed_gives_one_network_that_labels_new_patients(trainer, tmp_path, monkeypatch):
    labels_network = trainer("labels_network")
    monkeypatch.setattr(labels_network, "STEPS", 300)
    rng = np.random.default_rng(0)
    lessons = [lesson for number in range(60) for lesson in labels_lessons.made_up(number, rng)]
    network = labels_network.fit(lessons[:40], seed=1)
    assert network == labels_network.fit(lessons[:40], seed=1)
    (tmp_path / "labels.onnx").write_bytes(network)
    features, targets = (
        np.concatenate([getattr(x, f) for x in lessons[40:]]) for f in ("features", "targets")
    )
    kinds = votes.poll(votes.load(tmp_path / "labels.onnx"), features).argmax(axis=1)
    for kind in (votes.SUPRAVENTRICULAR, votes.VENTRICULAR):
        assert np.mean(kinds[targets == kind] == kind) > 0.8


def test_a_folder_without_the_databases_is_refused(trainer, tmp_path):
    with pytest.raises(BadInput, match="no folder `mitdb`"):
        trainer("labels").train(tmp_path, tmp_path / "out", 0)


def test_v_labels_and_icu_alarms_meet_their_targets_on_patients_left_out_of_the_fit(trainer, data):
    labels = trainer("labels")
    labelled = labels.out_of_fold(labels.gather(data, 0), 0)
    assert labels.alarm_scores(data, labelled)[-1].total["score"] >= 80
    scores = labels.beat_scores(data, labelled)
    total = scores.total
    assert len(scores.rows) == 48
    assert min(total["V Se %"], total["V +P %"]) > 90
    assert min(total["S Se %"], total["S +P %"]) > 45
