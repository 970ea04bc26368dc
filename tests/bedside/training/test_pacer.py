import pytest

from bedside.training import pacer
from bedside.training.pacer_patients import cohort
from services.pacer import parameters


def test_cohorts_share_no_patient():
    taught, tested = ({script.seed for *_, script in cohort(name, 20)} for name in ("training 0", "held out"))
    assert len(tested) == 240
    assert not taught & tested


@pytest.mark.slow
def test_training_rebuilds_the_shipped_parameters(tmp_path):
    pacer.train(None, tmp_path, 0)
    assert parameters.load(tmp_path / "pacer.json") == parameters.load(parameters.SHIPPED)
