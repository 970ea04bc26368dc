"""Real processes over real sockets."""

import os
import pty
import shutil
import signal
import subprocess
import threading
from contextlib import suppress

import pytest

from bedside import registry
from bedside.evaluation import steps
from bus.address import Address
from bus.conditions import EC13_LIMIT_S
from bus.link import Link
from bus.messages import Alarm
from bus.settings import Settings
from bus.transport import Zmq
from simulator.patient.script import State
from tests.cases import save, script
from tests.running import BEDSIDE, LiveRun, bedside, is_alive, read_events, select, wait_until


def physiological(run):
    return [alarm["condition"] for alarm in run.events("alarm", state="raised", kind="physiological")]


def test_two_live_runs_side_by_side_each_say_what_analyze_says(tmp_path):
    patients = [script(State(), (9, State(rhythm="asystole")), fs=250), script(State(rate=135), fs=250)]
    (tmp_path / "0" / "services").mkdir(parents=True)
    (tmp_path / "0" / "services" / "__init__.py").write_text("raise SystemExit('the user has a package too')")
    (tmp_path / "1").mkdir()
    files = [save(tmp_path / str(n) / "patient.csv", patient, 16) for n, patient in enumerate(patients)]
    with (
        LiveRun(files[0].parent, "replay", files[0], "--headless", "--speed", 5) as first,
        LiveRun(files[1].parent, "replay", files[1], "--headless", "--speed", 5) as second,
    ):
        for run, file in zip((first, second), files, strict=True):
            assert run.finish() == (0, "")
            assert bedside("analyze", file, "--events", tmp_path / "virtual.jsonl").returncode == 0
            for topic in ("beat", "vitals", "alarm"):
                live = run.events(topic)
                assert all(event.pop("t_seen") >= event["t_emit"] - 1e-3 for event in live)
                assert live == select(read_events(tmp_path / "virtual.jsonl"), topic) != []
            assert len(run.pids()) == len(registry.PROCESSES)
            assert not any(map(is_alive, run.pids()))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda how: how.name)
def test_nothing_is_left_behind_however_the_run_is_ended(tmp_path, how):
    with LiveRun(tmp_path, "demo", "--headless") as run:
        run.wait_for("beat")
        folder = run.bus()
        os.kill(run.pid("rpeak"), signal.SIGSTOP)
        (os.killpg if how == signal.SIGINT else os.kill)(run.process.pid, how)
        assert run.finish() == (-how if how == signal.SIGKILL else 0, "")
        wait_until(lambda: not any(map(is_alive, run.pids())))
        assert not folder.exists()


def test_a_scenario_that_is_stopped_early_has_no_verdict(tmp_path):
    (tmp_path / "s.toml").write_text('duration = 600\n[[forbid]]\nalarm = "vfib"')
    with LiveRun(tmp_path, "run", "s.toml", "--live", "--junit", "r.xml") as run:
        run.wait_for("status")
        run.process.terminate()
        status, error = run.finish()
    assert (status, "no verdict" in error, (tmp_path / "r.xml").exists()) == (130, True, False)


def test_q_on_the_screen_ends_every_process(tmp_path):
    ours, theirs = pty.openpty()
    screen = bytearray()

    def read_screen():
        with suppress(OSError):
            while chunk := os.read(ours, 65536):
                screen.extend(chunk)

    environment = {**os.environ, "TERM": "xterm-256color", "COLUMNS": "100", "LINES": "30"}
    with LiveRun(
        tmp_path, "demo", "--speed", 4, stdin=theirs, stdout=theirs, stderr=theirs, env=environment
    ) as run:
        os.close(theirs)
        threading.Thread(target=read_screen, daemon=True).start()
        wait_until(lambda: b"asystole" in screen.lower())
        os.write(ours, b"q")
        assert run.finish()[0] == 0
        assert not any(map(is_alive, run.pids()))
        assert run.events("status", service="dashboard", state="down") == []
    os.close(ours)


def survives(tmp_path, how, services):
    file = save(tmp_path / "well.csv", script(fs=250), 6)
    with LiveRun(tmp_path, "replay", file, "--loop", "--headless") as run:
        at = run.wait_for("beat", after=1)["t_seen"]
        for service in services:
            old = run.pid(service)
            os.kill(old, how)
            down = run.wait_for("alarm", after=at, condition="service_down", state="raised")
            assert service in down["detail"]
            assert run.wait_for("status", after=at, service=service, state="down")["pid"] == old
            assert run.wait_for("status", after=at, service=service, state="up")["pid"] != old
            at = run.wait_for("alarm", after=at, condition="service_down", state="cleared")["t_seen"]
            at = run.wait_for("beat", after=at + 0.5)["t_seen"]
        assert physiological(run) == []
        assert len(run.events("alarm", state="raised")) == len(run.events("alarm", state="cleared"))


@pytest.mark.slow
def test_each_process_that_is_killed_is_announced_and_replaced(tmp_path):
    survives(tmp_path, signal.SIGKILL, registry.PROCESSES)


@pytest.mark.slow
def test_each_process_that_freezes_is_announced_and_replaced(tmp_path):
    survives(tmp_path, signal.SIGSTOP, registry.PROCESSES)


@pytest.mark.parametrize("service", ["rpeak", "alarms"])
@pytest.mark.slow
def test_an_arrest_is_announced_though_a_service_is_killed_during_it(tmp_path, service):
    file = save(tmp_path / "arrest.csv", script(State(), (2, State(rhythm="asystole")), fs=250), 60)
    with LiveRun(tmp_path, "replay", file, "--headless") as run:
        run.wait_for("vitals", t=3)
        os.kill(run.pid(service), signal.SIGKILL)
        alarm = run.wait_for("alarm", condition="asystole", state="raised")
        assert alarm["t"] == pytest.approx(1.9, abs=0.1)  # the count did not start again


@pytest.mark.slow
def test_services_started_by_hand_in_any_order_make_a_monitor(tmp_path):
    address = Address.private()
    started = [
        subprocess.Popen(
            [*BEDSIDE, "service", name, "--bus", address.text, *extra], stderr=subprocess.DEVNULL
        )
        for name in reversed(registry.PROCESSES)
        for extra in [["--set", "alarms.hr_high=70", "--speed", "4"] if name == "replayer" else []]
    ]
    link = Link(Zmq(address), "test", [Alarm])
    try:
        wait_until(lambda: any(getattr(message, "condition", "") == "hr_high" for message in link.poll(0.05)))
    finally:
        link.close()
        for process in started:
            process.terminate()
        statuses = [process.wait() for process in started]
        shutil.rmtree(address.folder)
    assert statuses == [0] * len(started)


@pytest.mark.slow
@pytest.mark.alone
def test_the_three_steps_are_each_timed_live_within_the_limit():
    """The tighter aims are held in virtual time. Live they measure the machine too, so they are a figure."""
    rows = steps.evaluate(Settings(), phases=4, live=True).tables[0].rows
    assert [(row["raised"], row["worst"] <= EC13_LIMIT_S) for row in rows] == [("4 of 4", True)] * 3


@pytest.mark.slow
@pytest.mark.alone
def test_a_real_patient_live_has_the_beats_that_analyze_finds(tmp_path, data):
    record = data / "mitdb" / "100"
    with LiveRun(tmp_path, "replay", record, "--headless", "--speed", 20, "--duration", 120) as run:
        assert run.finish()[0] == 0
    bedside("analyze", record, "--duration", 120, "--events", tmp_path / "virtual.jsonl")
    virtual = select(read_events(tmp_path / "virtual.jsonl"), "beat")
    assert [beat["t"] for beat in run.events("beat")] == [beat["t"] for beat in virtual]
    assert len(virtual) == 148  # as the reference annotations have it
