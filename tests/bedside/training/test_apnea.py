from functools import partial

import numpy as np
import pytest

from bedside.evaluation import apnea
from bus.errors import BadInput
from services.apnea.oximetry.models import DEFAULT, DESIGNS, ZLEEPNET
from tests.services.apnea.nights import dips, save
from tests.services.apnea.test_oximetry import probabilities

pytestmark = pytest.mark.slow  # importing torch alone takes seconds


@pytest.fixture(scope="module")
def training(trainer):
    return trainer("apnea")


@pytest.mark.parametrize("name", DESIGNS)
def test_the_service_with_the_onnx_file_says_what_torch_does(name, training, tmp_path):
    spo2 = dips(1200, from_s=600, period_s=30)
    spo2[200:250] = 0
    night = apnea.Night.read(save(tmp_path, "night", spo2, "0" * 20 + "1" * 20))
    shown = training.lessons.shown(DESIGNS[name], training.lessons.epochs_of(night), night.labels)
    network, again = (getattr(training.networks, name)(shown, seed=1, steps=20) for _ in range(2))
    content = training.networks.to_onnx(network, DESIGNS[name], [night.fingerprint])
    assert content == training.networks.to_onnx(again, DESIGNS[name], [night.fingerprint])
    (tmp_path / "model.onnx").write_bytes(content)
    expected = shown.score(night, training.networks.predict(network, shown.inputs)).probabilities
    assert np.nanmax(expected) - np.nanmin(expected) > 0.1
    streamed = np.array(probabilities(spo2, model=str(tmp_path / "model.onnx")), float)
    np.testing.assert_allclose(streamed, expected, atol=2e-5)


def test_nobody_is_scored_by_a_model_that_was_fitted_on_them(training, tmp_path):
    nights = [apnea.Night.read(save(tmp_path, f"n{n}", dips(120), "0011")) for n in range(7)]
    study = training.Study(nights, 0)

    def fit(people):
        seen = {id(study.rows[person].inputs) for person in people}
        return lambda inputs: np.full(len(inputs), float(id(inputs) in seen))

    scores = study.by_person(fit, study.rows)
    assert [(score.name, score.probabilities.max()) for score in scores] == [(n.name, 0) for n in nights]


def test_each_baseline_but_always_normal_learns_a_plain_night(training, tmp_path):
    night = apnea.Night.read(save(tmp_path, "n", dips(6000, from_s=3000, period_s=30), "0" * 100 + "1" * 100))
    shown = training.lessons.shown(ZLEEPNET, training.lessons.epochs_of(night), night.labels)
    for name in training.baselines.BASELINES:
        found = training.baselines.fit(name, shown, 0)(shown.inputs)
        assert apnea.auc(night.labels, found) == (0.5 if name == "always normal" else 1), name


def test_too_few_nights_are_refused(training, tmp_path):
    (tmp_path / "apnea").mkdir()
    save(tmp_path / "apnea", "only", dips(120), "0011")
    with pytest.raises(BadInput, match="too few nights"):
        training.train(tmp_path, tmp_path / "out", 0)


def test_the_published_figures_on_people_held_out(training, data):
    """A third of the shipped model's networks and half its steps, which costs it little."""
    study = training.Study(training.read_nights(data), 0)
    scores = study.by_person(
        lambda people: partial(training.networks.predict, study.default(people, members=1, steps=500)),
        study.rows,
    )
    figures = apnea.figures(scores)
    assert figures["AUC %"] > 92.8
    assert figures["accuracy %"] > 89.9
    controls = [score for score in scores if score.is_control]
    assert sum(score.alarms() for score in controls) / sum(score.hours for score in controls) < 0.1
    assert all(night.fingerprint.encode() in DEFAULT.shipped.read_bytes() for night in study.nights)
