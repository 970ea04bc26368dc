from pathlib import Path

import numpy as np
import pytest
import wfdb

from bedside.evaluation import challenge, false_alarms
from bedside.evaluation.reference import Reference
from bus.errors import BadInput
from bus.settings import Settings
from simulator.patient.script import State
from tests.cases import ecg_of, play, script

ARREST = script(State(), (20, State(rhythm="asystole")), (27, State()))


def test_a_true_alarm_that_is_dropped_costs_five():
    results = [
        (challenge.Case(Path(), "Asystole", true), kept) for true in (True, False) for kept in (True, False)
    ]
    assert challenge.row("all", results)["score"] == 25


def test_an_alarm_is_kept_only_if_it_is_active_in_the_last_16_s(tmp_path):
    for name, seconds in (("late", 40), ("early", 50)):
        ecg = ecg_of(ARREST, seconds)[:1].T.astype(float)
        wfdb.wrsamp(
            name, 500, ["mV"], ["II"], ecg, fmt=["16"], adc_gain=[200], baseline=[0], write_dir=tmp_path
        )
    (tmp_path / "ALARMS").write_text("late,Asystole,1\nearly,Asystole,1\n\nlate,Tachycardia,0\n")
    wrong, scores = challenge.evaluate([tmp_path], Settings(), jobs=1).tables
    assert wrong.rows == [{"record": "early", "alarm": "Asystole", "error": "true dropped"}]
    assert (scores.total["true kept"], scores.total["false dropped"]) == (1, 1)


def test_the_cost_of_a_judgement_is_its_weight_in_the_score():
    costs = [
        challenge.Case(Path(), "Asystole", true).cost(kept)
        for true in (True, False)
        for kept in (True, False)
    ]
    assert costs == [0, 5, 1, 0]


@pytest.mark.parametrize("content", ["", "a,Asystole", "a,Asystoly,1"])
def test_a_bad_list_of_alarms_is_refused(tmp_path, content):
    (tmp_path / "ALARMS").write_text(content)
    with pytest.raises(BadInput, match="ALARMS"):
        challenge.cases(tmp_path)


def test_an_alarm_is_false_when_the_reference_beats_do_not_raise_it():
    log = play(ARREST, 40)
    for true_beats, false in ((log.beat_times(), 0), (np.arange(0.4, 40, 0.75), 1)):
        reference = Reference(true_beats, ["N"] * len(true_beats), [""] * len(true_beats))
        tally = false_alarms.tally("r", log, reference)
        assert (tally.raised["asystole"], tally.false["asystole"]) == (1, false)


@pytest.mark.slow
def test_the_published_challenge_scores(data):
    assert challenge.evaluate([data], Settings()).tables[-1].total["score"] >= 81


@pytest.mark.slow
def test_the_published_false_alarms(data):
    table = false_alarms.evaluate([data], Settings()).tables[-1]
    assert table.total["false an hour"] <= 0.7
    assert [row["false"] for row in table.rows if row["condition"] in ("asystole", "vfib")] == [0, 0]
