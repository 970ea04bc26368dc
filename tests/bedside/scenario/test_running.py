import json
import re
from pathlib import Path
from unittest.mock import Mock
from xml.etree import ElementTree

import pytest

import bedside as api
from bedside import plan
from bedside.scenario import timeline
from bedside.scenario.reading import SHIPPED
from tests.cases import save, script
from tests.running import read_events, select

ROOT = Path(__file__).parents[3]
ARREST = {
    "duration": 20,
    "patient": {"signals": ["ecg"], "fs": 250},
    "step": [{"at": 6, "rhythm": "asystole"}],
}


@pytest.mark.parametrize(
    "name", [*SHIPPED, ROOT / "tests/fixtures/scenario-v1.toml"], ids=lambda n: Path(n).stem
)
def test_every_shipped_scenario_passes(name):
    assert api.run(name).failures == []


def test_the_example_in_the_docs_runs():
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/scenarios.md").read_text(), re.DOTALL)[1]
    exec(code, names := {})
    (test,) = [value for name, value in names.items() if name.startswith("test_")]
    test()
    assert "assert" in code


@pytest.mark.parametrize(
    ("rule", "failure"),
    [
        (
            {"expect": [{"alarm": "asystole", "after": 6, "within": 2}]},
            "asystole from 6 to 8 s: raised at 10.00 s",
        ),
        ({"expect": [{"alarm": "vfib"}]}, "never raised"),
        ({"forbid": [{"alarm": ["vfib", "asystole"]}]}, "no vfib or asystole: raised at"),
    ],
)
def test_a_missed_expectation_fails(rule, failure):
    (only,) = api.run({**ARREST, **rule}).failures
    assert failure in only


def test_the_parts_of_a_time_to_alarm_add_up_and_a_delay_goes_to_the_bus():
    result = api.run(
        {**ARREST, "fault": [{"at": 1, "kind": "delay", "target": "alarms", "seconds": 1, "duration": 15}]}
    )
    ((timing, parts),) = result.timings
    assert (parts.signal_s, parts.bus_s) == (4, pytest.approx(1.1, abs=0.15))
    assert sum(vars(parts).values()) == pytest.approx(timing.elapsed_s) == result.time_to_alarm("asystole")


def test_a_late_alarm_passes_only_behind_a_technical_one():
    fault = {"at": 6, "kind": "crash_loop", "target": "rpeak", "duration": 11}
    result = api.run({**ARREST, "duration": 25, "fault": [fault]})
    assert (result.time_to_alarm("asystole") > 10, result.passed) == (True, True)


def test_the_timeline_dates_a_patients_change_by_when_it_happened_and_not_when_the_log_heard():
    result = api.run({**ARREST, "fault": [{"at": 5, "kind": "partition", "target": "broker"}]})
    assert (6, "bed1", "patient: asystole") in timeline.of(result)


def test_faults_are_laid_over_a_recording_on_the_run_clock(tmp_path):
    save(tmp_path / "well.csv", script(fs=250), 6)
    (path := tmp_path / "s.toml").write_text(
        'duration = 20\n[patient]\nfile = "well.csv"\nloop = true\n'
        '[[fault]]\nat = 9\nkind = "lead_off"\nduration = 4'
    )
    alarms = select(api.run(path).events, "alarm", state="raised")
    assert [(a["bed"], a["condition"], round(a["t"])) for a in alarms] == [("well", "lead_off", 9)]


@pytest.mark.parametrize(
    "fault", [{"kind": "kill", "target": "rpeak"}, {"kind": "mains"}, {"kind": "mains", "bed": "well"}]
)
def test_a_fault_after_the_end_of_its_recording_is_refused_and_not_passed_untried(tmp_path, fault):
    bed = {"file": str(save(tmp_path / "well.csv", script(fs=250), 6))}
    beds = [bed, {"signals": ["ecg"]}] if "bed" in fault else [bed]
    with pytest.raises(api.BadInput, match=r"at 7 s: the recording has ended by then, at 6\.0 s"):
        api.run({"duration": 8, "bed": beds, "fault": [{**fault, "at": 7}]})
    assert api.run({"duration": 8, "bed": beds, "fault": [{**fault, "at": 5}]}).events


@pytest.mark.parametrize(
    "lines", ['[patient]\nfile = "absent.edf"', '[[fault]]\nat = 1\nkind = "lead_off"\nlead = "V9"']
)
def test_what_is_refused_only_as_the_beds_are_opened_names_the_scenario_too(bedside, tmp_path, lines):
    (tmp_path / "s.toml").write_text(f"duration = 5\n{lines}")
    status, _, error = bedside("run", "s.toml")
    assert (status, error.startswith("bedside: s.toml, ")) == (2, True)


def test_an_alarm_that_is_forbidden_only_after_the_recording_ends_is_not_passed_untried(tmp_path):
    table = {"duration": 8, "patient": {"file": str(save(tmp_path / "well.csv", script(fs=250), 6))}}
    assert api.run({**table, "forbid": [{"alarm": "vfib", "after": 5}]}).passed
    assert "not tried" in api.run({**table, "forbid": [{"alarm": "vfib", "after": 7}]}).failures[0]


def test_a_run_converts_its_recording_once_for_the_run_its_twin_and_its_page(bedside, tmp_path, monkeypatch):
    save(tmp_path / "well.csv", script(fs=250), 6)
    (tmp_path / "s.toml").write_text(
        'duration = 6\n[patient]\nfile = "well.csv"\n[[fault]]\nat = 1\nkind = "drop"\ntarget = "rpeak"'
    )
    monkeypatch.setattr(plan, "open_recording", opening := Mock(wraps=plan.open_recording))
    assert (bedside("run", "s.toml", "--html", "r.html")[0], opening.call_count) == (0, 1)


def test_run_writes_its_reports_and_the_same_log_for_the_same_seed(bedside, tmp_path):
    (tmp_path / "s.toml").write_text(
        'name = "<b>x"\nduration = 12\n[patient]\nname = "$<i>$"\nsignals = ["ecg"]\n'
        "[[step]]\nat = 3\n"
        'rhythm = "asystole"\n[[fault]]\nat = 2\nkind = "drop"\ntarget = "broker"\n'
        '[[forbid]]\nalarm = "asystole"'
    )
    status, out, _ = bedside(
        "run", "s.toml", "--json", "r.json", "--junit", "r.xml", "--html", "r.html", "--events", "a"
    )
    assert (status, "FAILED 1 of" in out) == (1, True)
    assert json.loads((tmp_path / "r.json").read_text())["passed"] is False
    assert ElementTree.parse(tmp_path / "r.xml").getroot().get("failures") == "1"
    page = (tmp_path / "r.html").read_text()
    assert ("<svg" in page, "<b>" in page, "<i>" in page) == (True, False, False)
    for name, seed in (("b", 0), ("c", 1)):
        bedside("run", "s.toml", "--events", name, "--seed", seed)
    assert read_events(tmp_path / "a") == read_events(tmp_path / "b") != read_events(tmp_path / "c")


def test_the_json_report_still_has_every_table_and_column_of_version_1(bedside, tmp_path):
    bedside("run", "arrest", "--json", "r.json")
    paths = (ROOT / "tests/fixtures/report-v1.json", tmp_path / "r.json")
    released, today = (json.loads(path.read_text()) for path in paths)
    assert (today["bedside_report"], set(released) - set(today)) == (released["bedside_report"], set())
    rows = {table["title"]: table["rows"][0] for table in today["tables"]}
    for table in released["tables"]:
        assert set(table["rows"][0]) <= set(rows[table["title"]])


@pytest.mark.parametrize("out", ["patient", "patient.edf"])
def test_an_exported_patient_raises_the_same_alarm_and_is_never_overwritten(bedside, tmp_path, out):
    assert bedside("export", "arrest", out)[0] == 0
    bedside("analyze", out, "--events", "log")
    (alarm,) = select(read_events(tmp_path / "log"), "alarm", condition="asystole", state="raised")
    assert alarm["t_emit"] == pytest.approx(24.2, abs=0.15)
    assert bedside("export", "arrest", out)[0] == 2


def test_a_folder_does_not_hide_the_shipped_scenario_of_its_name(bedside, tmp_path):
    (tmp_path / "arrest").mkdir()
    assert bedside("export", "arrest", "arrest/patient")[0] == 0
    assert bedside("run", "a" * 300)[0] == 2


def test_list_shows_scenarios_rhythms_faults_and_alarms(bedside):
    status, out, _ = bedside("list")
    assert status == 0
    assert all(
        word in out for word in (*SHIPPED, "torsades", "crash_loop", "cpr", "desat", "pacemaker.fault")
    )
    assert bedside("list", "rhythm")[2].count('Did you mean "rhythms"') == 1


@pytest.mark.parametrize(
    "arguments", ["run arest", "run absent.toml", "run arrest --json a --html a", "export arrest x --bed b"]
)
def test_bad_input_gets_a_message_and_status_2(bedside, arguments):
    status, out, error = bedside(*arguments.split())
    assert (status, out, error.startswith("bedside: ")) == (2, "", True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["kill-detector", "lossy-bus"])
@pytest.mark.alone
def test_a_scenario_passes_live(name):
    result = api.run(name, live=True)
    assert result.failures == []
    assert all("t_seen" in event for event in result.events)
