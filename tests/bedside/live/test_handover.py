import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from bedside.live.handover import Handover
from bedside.plan import Plan
from bus.signals import Role
from tests.cases import save, script
from tests.running import LiveRun

TAPE = Path(__file__).parents[2] / "fixtures" / "run-v1.mcap"
READER = """
import pickle, sys
from bedside.live import handover
plan, opened = handover.take(int(sys.argv[1]))
pickle.dump([p.source.read(p.bed.signals[0].role, 0, 400) for p in plan.open(opened)], sys.stdout.buffer)
"""


def test_each_new_process_reads_every_format_and_converts_nothing_again(bedside, tmp_path):
    assert bedside("export", "arrest", "record")[0] == bedside("export", "arrest", "night.edf")[0] == 0
    (tape := tmp_path / "run.mcap").write_bytes(TAPE.read_bytes())
    text = save(tmp_path / "log.csv", script(fs=250), 4)
    plan, opened = Plan(files=("record", "night.edf", str(text), str(tape))), {}
    wanted = [playback.source.read(Role.ECG, 0, 400) for playback in plan.open(opened)]
    handed = Handover(plan, opened)
    del opened
    text.unlink()
    tape.unlink()
    assert os.fstat(handed.descriptors[0]).st_nlink == 0  # no path leads to the pickle
    for _ in range(2):
        command = [sys.executable, "-c", READER, str(handed.descriptors[0])]
        read = pickle.loads(subprocess.check_output(command, pass_fds=handed.descriptors))
        for ours, theirs in zip(wanted, read, strict=True):
            assert np.ptp(ours) > 0.5
            np.testing.assert_array_equal(ours, theirs)


def test_a_supervised_process_does_not_import_the_command_line():
    code = "import sys, bedside.live.child, bedside.live.process; print('typer' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.slow
def test_a_killed_replayer_goes_on_with_a_text_file_that_has_since_been_removed(tmp_path):
    file = save(tmp_path / "well.csv", script(fs=250), 60)
    environment = {**os.environ, "BEDSIDE_KEYS": "those of another bus"}
    with LiveRun(tmp_path, "replay", file, "--headless", env=environment) as run:
        at = run.wait_for("beat")["t_seen"]
        file.unlink()
        os.kill(run.pid("replayer"), signal.SIGKILL)
        at = run.wait_for("status", after=at, service="replayer", state="up")["t_seen"]
        assert run.wait_for("beat", after=at + 0.5)
