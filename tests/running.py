"""The `bedside` command, run as a user would run it."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

BEDSIDE = [sys.executable, "-m", "bedside"]
PATIENCE_S = 60  # only so that a broken run fails and does not hang


def bedside(*arguments, **options):
    return subprocess.run(
        [*BEDSIDE, *map(str, arguments)], capture_output=True, text=True, timeout=10 * PATIENCE_S, **options
    )


def read_events(path):
    """Whole lines only, since the run may be writing one."""
    return [json.loads(line) for line in path.read_text().split("\n")[:-1]] if path.exists() else []


def select(events, topic, **fields):
    return [
        e for e in events if e["topic"] == topic and all(e[name] == value for name, value in fields.items())
    ]


def wait_until(done):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := done()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class LiveRun:
    def __init__(self, folder, *arguments, **options):
        folder.mkdir(exist_ok=True)
        self.log = folder / "events.jsonl"
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "cwd": folder, **options}
        command = [sys.executable, "-P", *BEDSIDE[1:], *map(str, arguments), "--events", self.log]
        self.process = subprocess.Popen(command, start_new_session=True, **options)

    def events(self, topic, **fields):
        return select(read_events(self.log), topic, **fields)

    def wait_for(self, topic, after=-1.0, **fields):
        return wait_until(lambda: [e for e in self.events(topic, **fields) if e["t_emit"] > after])[0]

    def pid(self, service):
        return self.events("status", service=service, state="up")[-1]["pid"]

    def bus(self):
        return Path(psutil.Process(self.pid("broker")).cmdline()[4])

    def pids(self):
        return {event["pid"] for event in self.events("status")}

    def finish(self):
        """Its exit status and standard error."""
        _, errors = self.process.communicate(timeout=PATIENCE_S)
        return self.process.returncode, (errors or b"").decode()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                for child in psutil.Process(self.process.pid).children():
                    child.kill()
            os.kill(self.process.pid, 9)
        self.process.communicate()


def free_port_pair():
    while True:
        with socket.socket() as first, socket.socket() as second:
            first.bind(("127.0.0.1", 0))
            try:
                second.bind(("127.0.0.1", first.getsockname()[1] + 1))
            except (OSError, OverflowError):
                continue
            return first.getsockname()[1]
