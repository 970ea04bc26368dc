"""Installed away from the checkout, it runs."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_the_demo_runs_from_a_wheel_and_from_a_git_url(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(sys.executable, "-m", "venv", "venv")
    pip, bedside = tmp_path / "venv/bin/pip", tmp_path / "venv/bin/bedside"
    run(pip, "wheel", "--no-deps", "--wheel-dir", "wheels", ROOT)
    for source in (next(tmp_path.glob("wheels/*.whl")), f"git+file://{ROOT}"):
        run(pip, "install", "--constraint", ROOT / "requirements.lock", source)
        assert "asystole raised" in run(bedside, "demo", "--headless", "--duration", "14", "--speed", "3")
        run(pip, "uninstall", "--yes", "bedside")
