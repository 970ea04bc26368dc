import os
import signal
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap.writer import Writer

from bedside.plan import Plan
from bus.signals import Role
from tests.running import LiveRun, read_events, select

FIXTURE = Path(__file__).parents[1] / "fixtures" / "run-v1.mcap"


def findings(path):
    return [event for event in read_events(path) if event["topic"] in ("alarm", "beat", "vitals", "timing")]


def test_a_recorded_run_gives_the_same_alarms_with_the_same_settings(bedside, tmp_path):
    bedside("run", "brady-tachy", "--record", "run.mcap", "--events", "first")
    assert bedside("analyze", "run.mcap", "--events", "again")[0] == 0
    assert findings(tmp_path / "again") == findings(tmp_path / "first")
    assert select(findings(tmp_path / "again"), "alarm", condition="hr_high") != []  # at 120: not by default
    with (tmp_path / "run.mcap").open("rb") as file:
        topics = {channel.topic for channel in make_reader(file).get_summary().channels.values()}
    assert {"ecg/bed1/", "board/bed1/", "progress/rpeak/"} <= topics


def test_a_version_1_recording_opens_whole():
    plan = Plan(files=(str(FIXTURE),))
    (playback,) = plan.open()
    ecg = playback.source.read(Role.ECG, 0, 400)
    assert (playback.bed.name, playback.bed.duration_s, ecg.shape) == ("bed1", 4, (1, 400))
    assert np.nanargmax(ecg[0, :80]) == 40
    assert [truth.rhythm for truth in playback.events(-1, 4)] == ["sinus", "asystole"]


@pytest.mark.parametrize("keep", [8, 40, 700])
def test_a_recording_with_no_samples_left_is_refused(bedside, tmp_path, keep):
    (tmp_path / "cut.mcap").write_bytes(FIXTURE.read_bytes()[:keep])
    status, _, error = bedside("analyze", "cut.mcap")
    assert (status, "cut.mcap" in error) == (2, True)


def test_one_changed_sample_is_noticed(bedside, tmp_path):
    (tmp_path / "s.toml").write_text("duration = 3")
    bedside("run", "s.toml", "--record", "run.mcap")
    assert bedside("analyze", "run.mcap")[2] == ""
    samples = Plan(files=("run.mcap",)).open()[0].source.read(Role.ECG, 100, 104)[0].tobytes()
    whole = (tmp_path / "run.mcap").read_bytes()
    (tmp_path / "run.mcap").write_bytes(whole.replace(samples, bytes(len(samples))))
    assert "checksum is wrong" in bedside("analyze", "run.mcap")[2]


@pytest.mark.parametrize(("name", "status"), [("notes", 0), ("bedside", 2)])
def test_a_recording_that_another_tool_rewrote_opens_unless_its_version_is_later(bedside, name, status):
    with FIXTURE.open("rb") as file, Path("again.mcap").open("wb") as out:
        (writer := Writer(out)).start(profile="bedside")  # in compressed chunks
        writer.add_metadata(name, {"version": "2"})
        for _, channel, message in make_reader(file).iter_messages(log_time_order=False):
            writer.add_message(writer.register_channel(channel.topic, "msgpack", 0), 0, message.data, 0)
        writer.finish()
    code, _, error = bedside("analyze", "again.mcap")
    assert (code, "Upgrade" in error) == (status, status == 2)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_reported_and_monitoring_goes_on(bedside):
    status, out, error = bedside("run", "arrest", "--record", "/dev/full")
    assert (status, "PASSED" in out, "Monitoring goes on" in error) == (2, True, True)


@pytest.mark.slow
def test_a_recording_is_readable_to_its_last_second_after_a_sigkill(bedside, tmp_path):
    with LiveRun(tmp_path, "run", "arrest", "--live", "--speed", 4, "--record", "run.mcap") as run:
        alarm = run.wait_for("alarm", condition="asystole", state="raised")
        run.wait_for("vitals", after=alarm["t_emit"] + 1)
        os.kill(run.process.pid, signal.SIGKILL)
        run.finish()
    status, _, error = bedside("analyze", "run.mcap", "--events", "again")
    again = read_events(tmp_path / "again")
    assert (status, "cut short" in error) == (0, True)
    assert select(again, "vitals")[-1]["t"] >= run.events("vitals")[-1]["t"] - 1
    assert select(again, "alarm", condition="asystole")[0]["t_emit"] == alarm["t_emit"]
