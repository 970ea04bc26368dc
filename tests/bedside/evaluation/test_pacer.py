import pytest

from bedside.evaluation.pacer import recorded, simulated
from bedside.training.pacer_patients import DURATION_S, patient
from bus.errors import BadInput
from bus.messages import PacerFinding
from bus.settings import Settings
from simulator.patient.source import Patient


def test_an_unfound_or_misnamed_failure_is_missed_and_a_stray_one_is_false():
    truth = Patient(patient("scoring", "vvi", "non_capture", for_good=True))
    said = [PacerFinding(t=spike.t, finding=spike.finding) for spike in truth.spikes(1, DURATION_S - 1)]
    said[-2:] = [PacerFinding(t=said[-2].t, finding="non_sense")]
    said.append(PacerFinding(t=said[0].t + 0.2, finding="non_capture"))
    counts = simulated.count(truth, said)
    assert counts["failures"] - counts["right"] == 2
    assert counts["spikes"] - counts["found"] == counts["false"] == 1
    assert (counts["failing"], counts["alarmed"]) == (1, 0)


def test_a_path_that_is_not_there_is_refused(tmp_path):
    with pytest.raises(BadInput, match="nothing is there"):
        recorded.find([tmp_path / "gone"])


@pytest.mark.slow
def test_the_published_figures_on_simulated_patients_hold():
    row = simulated.row("", [score for score in simulated.scores(Settings(), 1) if score.mode != "biv"])
    assert row["Se %"] > 93
    assert row["Sp %"] > 98.9
    for timed in simulated.times_to_alarm(Settings(), 1).rows:
        assert timed["in time"] in ("39 of 40", "40 of 40")
        assert timed["worst"] <= timed["target"]


@pytest.mark.slow
def test_the_real_strips_show_spikes_and_paced_beats_and_no_failure(data):
    (table,) = recorded.tables(recorded.find([data / "paced"]), Settings(), 1)
    assert min(row["spikes"] for row in table.rows) >= 5
    assert table.total["spikes"] == pytest.approx(86, abs=2)
    assert table.total["labelled P"] >= 55
    assert table.total["failures"] == table.total["pacer alarms"] == table.total["vtach alarms"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("record", ["mitdb/219", "mitdb/228", "mitdb/231", "nstdb/119e00", "nstdb/ma"])
def test_the_unpaced_records_with_most_glitches_show_no_pacemaker(data, record):
    row = recorded.row(data / record, Settings())
    assert row["spikes"] == row["pacer alarms"] == 0
