"""`show` as its own process, on a pseudo-terminal."""

import os
import pty
import select
import signal
import subprocess
import sys
import termios

import pytest

from tests.running import LiveRun

PATIENCE_S = 60  # only reached by a process that hangs
LEAVE_ALTERNATE_SCREEN = b"\x1b[?1049l"
PROGRAM = """
from dashboard.app import show

class Link:
    def poll(self, timeout_s):
        return {poll}

    def now(self):
        return 0.0

show(Link())
"""


def run(poll, end=None):
    """The exit status, and whether the terminal was put back. `end` is called once the screen is up."""
    master, slave = pty.openpty()
    modes = termios.tcgetattr(slave)
    command = [sys.executable, "-c", PROGRAM.format(poll=poll)]
    with subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave) as process:
        os.close(slave)
        output = b""
        try:
            while select.select([master], [], [], PATIENCE_S)[0] and (chunk := read(master)):
                output += chunk
                if end and b"Waiting for the run" in output:
                    end(process, master)
                    end = None
            status = process.wait(PATIENCE_S)
            return status, LEAVE_ALTERNATE_SCREEN in output and termios.tcgetattr(master) == modes
        finally:
            process.kill()
            os.close(master)


def read(master):
    try:
        return os.read(master, 65536)
    except OSError:  # how Linux says that the other end has closed
        return b""


@pytest.mark.parametrize("key", [b"q", pytest.param(b"\x03", marks=pytest.mark.slow)])
def test_a_key_quits_and_restores_the_terminal(key):
    assert run("[]", lambda _, master: os.write(master, key)) == (0, True)


@pytest.mark.slow
def test_sigterm_quits_and_restores_the_terminal():
    assert run("[]", lambda process, _: process.send_signal(signal.SIGTERM)) == (0, True)


@pytest.mark.slow
def test_a_crash_is_an_error_and_restores_the_terminal():
    assert run("1 / 0") == (1, True)


@pytest.mark.slow
def test_a_screen_whose_terminal_is_never_read_delays_no_alarm(tmp_path):
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (50, 170))
    with LiveRun(tmp_path, "demo", stdin=slave, stdout=slave, stderr=slave) as run:
        assert run.wait_for("timing", condition="asystole")["verdict"] == "pass"
        assert not select.select([], [slave], [], 0)[1]  # the screen has filled it
    os.close(master)
    os.close(slave)
