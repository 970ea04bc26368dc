"""A user's own detector in place of ours."""

import json
import os
import signal
import sys
from importlib.metadata import EntryPoint, EntryPoints
from pathlib import Path

import pytest

import bedside as api
from bedside import standin
from bedside.control import supervisor
from bedside.live import session
from bedside.scenario import reading
from bus.messages import Beat
from simulator.patient.script import State
from tests.cases import play, script
from tests.running import LiveRun, is_alive, wait_until

EXAMPLES = Path(__file__).parents[2] / "examples"
CLASS = f"services.rpeak={EXAMPLES}/threshold.py:Threshold"
PROGRAM = f"services.rpeak=exec:{sys.executable} {EXAMPLES}/over_the_bus.py"
ARREST = script(State(), (8, State(rhythm="asystole")), fs=250)


def test_its_beats_raise_the_alarms_and_are_dated_truly_whatever_the_block_size():
    log = play(ARREST, 14, CLASS)
    assert (log.vitals_at(7).hr, log.timing("asystole").verdict) == (80, "pass")
    assert {beat.label for beat in log.of(Beat)} == {"Q"}
    assert all(0 <= beat.t_emit - beat.t <= 0.05 + 1e-9 for beat in log.of(Beat))
    assert play(ARREST, 14, CLASS, block_s=0.37).of(Beat) == log.of(Beat)


def test_it_gets_its_own_ec13_report_and_its_behaviour_under_faults(bedside):
    assert bedside("ec13", "--only", "standstill", "--phases", 1, "--set", CLASS)[0] == 0
    assert bedside("ec13", "--only", "pacer-pulses", "--phases", 1, "--set", CLASS)[0] == 1
    assert bedside("run", "kill-detector", "--set", CLASS)[0] == 0


def test_it_can_be_an_entry_point(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    points = EntryPoints([EntryPoint("mine", "threshold:Threshold", standin.GROUP)])
    monkeypatch.setattr(standin, "entry_points", points.select)
    assert play(ARREST, 8, "services.rpeak=mine").vitals_at(7).hr == 80


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("1 / 0", "ZeroDivisionError.*line 5"),
        ("raise SystemExit(0)", "SystemExit.*line 5"),
        ("return [3]", "must give findings"),
        ("return [Beat(t=99)]", "a finding at 99 s"),
        ("return [Beat(t=float('nan'))]", "Malformed"),
    ],
)
def test_its_mistakes_are_named(bedside, tmp_path, body, words):
    path = tmp_path / "mine.py"
    path.write_text(
        f"from bedside.plugin import Beat\nclass Mine:\n"
        f" def __init__(self, *_): pass\n def step(self, _):\n  {body}"
    )
    with pytest.raises(standin.BadInput, match=words):
        play(ARREST, 2, f"services.rpeak={path}:Mine")


@pytest.mark.parametrize("given", ["nobody", "absent.py:A", "absent:A", "os:getcwd", "exec:true"])
def test_one_that_cannot_be_used_is_refused(bedside, given):
    status, _, error = bedside("run", "arrest", "--set", f"services.rpeak={given}")
    assert (status, error.startswith("bedside: ")) == (2, True)


def test_it_can_import_a_module_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "beside_mine.py").write_text((EXAMPLES / "threshold.py").read_text())
    (tmp_path / "mine.py").write_text("from beside_mine import Threshold")
    assert play(ARREST, 8, f"services.rpeak={tmp_path}/mine.py:Threshold").vitals_at(7).hr == 80


def test_a_saved_scenario_says_which_stand_in_it_needs():
    text = reading.dumps({"duration": 5, "settings": {"services": {"rpeak": "my file.py:A"}}}, "").decode()
    assert "# Play it with --set 'services.rpeak=my file.py:A'\n" in text
    assert reading.parse(text).plan.settings.services.rpeak == ""


def test_a_bus_fault_on_a_program_is_refused_and_not_passed_untried(bedside, tmp_path):
    (tmp_path / "s.toml").write_text('duration = 9\n[[fault]]\nat = 3\nkind = "drop"\ntarget = "rpeak"')
    status, _, error = bedside("run", "s.toml", "--live", "--set", PROGRAM)
    assert (status, "bus faults cannot reach" in error) == (2, True)


@pytest.mark.slow
def test_a_program_that_never_joins_is_named_and_ends_the_run(bedside, monkeypatch):
    monkeypatch.setattr(session, "_SLOW_START_S", 1)
    monkeypatch.setattr(supervisor, "STARTUP_S", 10)
    status, _, error = bedside("demo", "--headless", "--set", "services.rpeak=exec:sleep 100")
    assert (status, "waiting for a heartbeat from" in error) == (1, True)
    assert "rpeak sent no heartbeat in 10 s" in error


@pytest.mark.slow
def test_a_programs_rejected_messages_are_explained(bedside, tmp_path):
    source = (EXAMPLES / "over_the_bus.py").read_text()
    (tmp_path / "bad.py").write_text(source.replace("rr_s=rr_s)", "label='normal')"))
    program = f"services.rpeak=exec:{sys.executable} bad.py"
    assert "body.label" in bedside("demo", "--headless", "--duration", 3, "--set", program)[1]


@pytest.mark.slow
def test_the_example_program_takes_no_outage_of_the_broker_for_a_pause():
    scenario = {"duration": 14, "fault": [{"at": 5, "kind": "freeze", "target": "broker"}]}
    result = api.run(scenario, live=True, settings=dict([PROGRAM.split("=")]))
    assert [e for e in result.events if e.get("kind") == "physiological"] == []
    assert any(e["topic"] == "beat" and e["t"] > 11 for e in result.events)


def test_a_scenario_file_cannot_name_code_to_run(bedside, tmp_path):
    (tmp_path / "s.toml").write_text('duration = 5\nsettings.services.rpeak = "exec:touch ran"')
    status, _, error = bedside("run", "s.toml", "--live")
    assert (status, "cannot name code" in error, (tmp_path / "ran").exists()) == (2, True, False)
    with pytest.raises(api.BadInput, match="cannot name code"):
        api.run((tmp_path / "s.toml").read_text())


@pytest.mark.slow
def test_a_scenario_gives_a_program_its_verdict_and_time_to_alarm(bedside, tmp_path):
    (tmp_path / "s.toml").write_text('duration = 14\n[[step]]\nat = 3\nrhythm = "asystole"')
    assert bedside("run", "s.toml", "--live", "--speed", 2, "--set", PROGRAM, "--json", "r.json")[0] == 0
    (timed,) = json.loads((tmp_path / "r.json").read_text())["tables"][1]["rows"]
    assert (timed["alarm"], timed["time to alarm"] > 4, timed["detector"]) == ("asystole", True, None)


@pytest.mark.slow
@pytest.mark.parametrize("setting", [CLASS, PROGRAM], ids=["class", "program"])
def test_live_it_is_supervised_like_our_own(tmp_path, setting):
    (tmp_path / "s.toml").write_text('duration = 60\n[[step]]\nat = 6\nrhythm = "asystole"')
    with LiveRun(tmp_path, "run", "s.toml", "--live", "--set", setting) as run:
        assert run.wait_for("vitals", t=4)["hr"] == 80
        os.kill(run.pid("rpeak"), signal.SIGKILL)
        assert run.wait_for("timing", condition="asystole")["verdict"] == "pass"
        os.kill(run.process.pid, signal.SIGKILL)
        wait_until(lambda: not any(map(is_alive, run.pids())))
    assert {beat["label"] for beat in run.events("beat")} == {"Q"}
