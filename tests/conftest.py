import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from bedside import cli

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=20,
    suppress_health_check=HealthCheck,
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    folder = os.environ.get("BEDSIDE_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder).resolve()
    reason = "needs the public recordings: set BEDSIDE_DATA to their folder"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture
def bedside(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, in an empty folder. Gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BEDSIDE_DATA", raising=False)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["bedside", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code, *capsys.readouterr()

    return run
