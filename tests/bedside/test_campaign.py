import dataclasses
import json
import tomllib

import pytest

from bedside import api
from bedside.campaign import conduct
from bedside.campaign.design import Design
from bedside.control import silence
from bedside.scenario import rules
from bus.conditions import CONDITIONS
from bus.host import Host
from services.alarms import annunciator, quiet, ward

ARREST = {
    "duration": 40,
    "patient": {"signals": ["ecg"], "fs": 250},
    "step": [{"at": 8, "rhythm": "asystole"}],
}


def broken(tmp_path, table):
    done = conduct.conduct(Design({}, table), range(1), tmp_path, jobs=1)
    return {check.name for check in done.outcomes[0].broken}, done


@pytest.fixture
def unshrunk(monkeypatch):
    monkeypatch.setattr(conduct, "MAX_SHRUNK", 0)


def test_a_short_random_campaign_passes_and_reports_its_latencies(bedside, tmp_path):
    status, out, _ = bedside("campaign", "--runs", 8, "--jobs", 1, "--json", "c.json", "--html", "c.html")
    assert (status, "8 runs, 0 failed" in out) == (0, True)
    by_condition, by_fault = json.loads((tmp_path / "c.json").read_text())["tables"]
    assert sum(row["timed"] for row in by_condition["rows"]) >= 5 <= len(by_fault["rows"])
    assert (tmp_path / "c.html").read_text().count("<svg") == 2
    assert not (tmp_path / "failures").exists()


def test_a_sweep_shows_what_a_parameter_does(bedside, tmp_path):
    sweep = "settings.alarms.asystole_s=3:4:1"
    assert (
        bedside("campaign", "arrest", "--runs", 2, "--sweep", sweep, "--jobs", 1, "--json", "c.json")[0] == 0
    )
    rows = json.loads((tmp_path / "c.json").read_text())["tables"][-1]["rows"]
    assert [row["median"] for row in rows] == pytest.approx([3.35, 4.35], abs=0.06)


@pytest.mark.parametrize(
    "sweep", ["patient.rate", "patient.rat=60", "fault.3.at=1", "patient.rate=1:9:0", "seed.x=1"]
)
def test_a_bad_sweep_is_refused(bedside, sweep):
    status, _, error = bedside("campaign", "arrest", "--sweep", sweep)
    assert (status, "--sweep" in error) == (2, True)


def test_a_monitor_that_is_too_slow_is_caught_and_its_failure_shrunk(bedside, monkeypatch, tmp_path):
    monkeypatch.setitem(CONDITIONS, "asystole", dataclasses.replace(CONDITIONS["asystole"], delay_s=8))
    faults = [{"at": 2.37, "kind": "duplicate", "target": "pwave", "duration": 1}]
    names, done = broken(tmp_path, {**ARREST, "fault": faults})
    assert set(rules.ALWAYS) <= names
    (path,) = done.shrunk.values()
    small = tomllib.loads(path.read_text())
    assert (set(small), small["duration"] < 21) == ({"version", "duration", "seed", "strict", "step"}, True)
    assert bedside("run", path)[0] == 1
    monkeypatch.undo()
    assert bedside("run", path)[0] == 0


@pytest.mark.parametrize("asystole_s", [4, 8], ids=["for a fault", "for a setting"])
def test_a_missed_expectation_is_not_shrunk_to_a_patient_who_gives_no_cause_for_it(tmp_path, asystole_s):
    table = {
        **ARREST,
        "duration": 20,
        "settings": {"alarms": {"asystole_s": asystole_s}},
        "fault": [{"at": 9, "kind": "partition", "target": "alarms", "duration": 6}],
        "expect": [{"alarm": "asystole", "after": 8, "within": 6}],
    }
    (path,) = broken(tmp_path, table)[1].shrunk.values()
    result = api.run(path)
    assert (result.passed, "step" in result.scenario.table) == (False, True)
    assert result.twin.active("bed1", ["asystole"])


@pytest.mark.usefixtures("unshrunk")
def test_a_monitor_that_hides_its_own_failure_is_caught(monkeypatch, tmp_path):
    monkeypatch.setattr(ward.Ward, "tick", lambda self, now: [])
    monkeypatch.setattr(silence.Silence, "tick", lambda self, now: [])
    fault = {"at": 8, "kind": "crash_loop", "target": "alarms", "duration": 14}
    names, _ = broken(tmp_path, {**ARREST, "fault": [fault]})
    assert {*rules.ALWAYS, "a dead or frozen process is announced within 3 s"} <= names


@pytest.mark.usefixtures("unshrunk")
def test_a_monitor_that_takes_a_dead_detector_for_an_arrest_is_caught(monkeypatch, tmp_path):
    monkeypatch.setattr(quiet.Quiet, "set_blind", lambda *_: None)
    fault = {"at": 8, "kind": "crash_loop", "target": "rpeak", "duration": 14}
    assert broken(tmp_path, {**ARREST, "step": [], "fault": [fault]})[0] == {
        "no fault of the monitor invents an alarm"
    }


@pytest.mark.usefixtures("unshrunk")
def test_a_monitor_that_forgets_its_alarms_on_a_restart_is_caught(monkeypatch, tmp_path):
    monkeypatch.setattr(annunciator.Annunciator, "resume", lambda self, board: self.active.clear())
    fault = {"at": 15, "kind": "kill", "target": "alarms"}
    assert "no alarm is lost or doubled" in broken(tmp_path, {**ARREST, "fault": [fault]})[0]


@pytest.mark.usefixtures("unshrunk")
def test_a_monitor_that_never_recovers_is_caught(monkeypatch, tmp_path):
    tick = Host.tick
    monkeypatch.setattr(
        Host, "tick", lambda self, now: [] if self.name == "rpeak" and now > 8 else tick(self, now)
    )
    names, _ = broken(tmp_path, {**ARREST, "fault": [{"at": 7, "kind": "kill", "target": "rpeak"}]})
    assert {"the monitor recovers", "the right alarm follows the faults"} <= names


@pytest.mark.parametrize(
    "seed",
    [2051, 2242, 3002],
    ids=["slow under compressions", "VF under compressions", "alarm lost on the bus"],
)
def test_the_hardest_known_seeds_pass(seed):
    assert conduct._play(Design({}), (seed, None)).broken == ()


@pytest.mark.slow
def test_a_longer_campaign_passes(bedside):
    status, out, _ = bedside("campaign", "--runs", 200, "--seed", 1000)
    assert status == 0, out


def test_p_waves_after_chest_compressions_are_not_taken_for_beats():
    scenario = {
        "duration": 36,
        "seed": 29011,
        "strict": True,
        "patient": {"variety": 0.48, "fs": 360},
        "step": [{"at": 11, "rhythm": "ventricular_standstill"}],
        "fault": [{"at": 14.09, "kind": "cpr", "duration": 6}],
    }
    result = api.run(scenario)
    assert result.passed
    assert not [event for event in result.events if event["topic"] == "beat" and event["t"] > 21]
