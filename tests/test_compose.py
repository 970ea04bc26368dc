"""docker-compose.yml, with no container engine: against its schema, and as local processes."""

import json
import os
import random
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from bedside import registry
from tests.running import BEDSIDE, bedside, free_port_pair, wait_until

FILE = Path(__file__).parents[1] / "docker-compose.yml"


def services(**variables):
    text = re.sub(r"\$\{(\w+):-([^}]*)\}", lambda m: str(variables.get(m[1], m[2])), FILE.read_text())
    return yaml.safe_load(text)["services"]


def test_it_fits_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", FILE]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_it_has_the_nine_services_each_checked_restarted_and_not_root():
    assert set(services()) == {*registry.PROCESSES, "dashboard"}
    for service in services().values():
        assert (service["restart"], service["user"], service["healthcheck"]["test"][0]) == (
            "unless-stopped",
            1000,
            "CMD",
        )
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))


@pytest.mark.slow
def test_its_commands_started_in_any_order_raise_an_alarm_over_curve(tmp_path):
    assert bedside("keys", tmp_path / "keys").returncode == 0
    here = services(
        BEDSIDE_BROKER="127.0.0.1",
        BEDSIDE_LISTEN="127.0.0.1",
        BEDSIDE_PORT=free_port_pair(),
        BEDSIDE_WEB_PORT=free_port_pair(),
        BEDSIDE_KEYS_INSIDE=tmp_path / "keys",
    )

    def local(service, command):
        program = {"bedside": BEDSIDE, "python": [sys.executable]}[command[0]]
        return {
            "args": [*program, *command[1:]],
            "env": {**os.environ, **service["environment"]},
            "cwd": tmp_path,
        }

    with ExitStack() as stack:
        for name in random.Random(1).sample(sorted(here), len(here)):
            process = subprocess.Popen(**local(here[name], here[name]["command"]))
            stack.callback(process.wait)
            stack.callback(process.terminate)
        tap = subprocess.Popen(
            **local(here["alarms"], ["bedside", "tap", "alarm", "--timeout", "90"]), stdout=-1
        )
        stack.callback(tap.communicate)
        stack.callback(tap.terminate)
        assert any(json.loads(line)["condition"] == "asystole" for line in tap.stdout)
        for service in here.values():
            check = local(service, service["healthcheck"]["test"][1:])
            wait_until(lambda check=check: subprocess.run(**check, capture_output=True).returncode == 0)
