"""The same results wherever the work is done, and however often it is interrupted."""

import subprocess
import sys
from contextlib import ExitStack

import pytest

from bedside import pool
from bedside.campaign import conduct
from bedside.campaign.design import Design
from tests.running import BEDSIDE, free_port_pair, wait_until

SHORT = {"duration": 9, "patient": {"signals": ["ecg"], "fs": 250}, "step": [{"at": 2, "rhythm": "asystole"}]}


def test_an_interrupted_campaign_resumes_where_it_stopped(monkeypatch, tmp_path):
    design, played, play = Design({}, SHORT), [], conduct._play

    def interrupted_once(design, case):
        played.append(case[0])
        if played == [0, 1, 2]:
            raise KeyboardInterrupt
        return play(design, case)

    whole = conduct.conduct(design, range(4), tmp_path / "whole", jobs=1).outcomes
    monkeypatch.setattr(conduct, "_play", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        conduct.conduct(design, range(4), tmp_path, jobs=1)
    assert conduct.conduct(design, range(4), tmp_path, jobs=1).outcomes == whole
    assert (played, list(tmp_path.iterdir())) == ([0, 1, 2, 2, 3], [])


@pytest.mark.slow  # with the others that need an extra
def test_a_scheduler_that_does_not_answer_is_refused(bedside, monkeypatch):
    pytest.importorskip("distributed", reason="needs the `dask` extra")
    monkeypatch.setattr(pool, "_CONNECT_S", 0.1)
    status, _, error = bedside("campaign", "--runs", 1, "--scheduler", f"tcp://127.0.0.1:{free_port_pair()}")
    assert (status, "--scheduler" in error) == (2, True)


@pytest.mark.slow
def test_dask_gives_the_same_results_though_a_worker_is_killed_midway(tmp_path):
    pytest.importorskip("distributed", reason="needs the `dask` extra")
    port = free_port_pair()
    address, campaign = f"tcp://127.0.0.1:{port}", [*BEDSIDE, "campaign", "--runs", "40"]
    with ExitStack() as stack:

        def start(*command):
            process = subprocess.Popen(
                command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        dask = [sys.executable, "-m", "dask"]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        start(*dask, "scheduler", "--port", str(port), *local)
        workers = [start(*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local) for _ in range(2)]
        run = start(*campaign, "--scheduler", address, "--json", "dask.json")
        wait_until(
            lambda: any(path.read_bytes().count(b"\n") >= 5 for path in tmp_path.glob("failures/*.jsonl"))
        )
        workers[0].kill()
        assert run.poll() is None
        assert run.wait() == start(*campaign, "--json", "local.json").wait() == 0
    assert (tmp_path / "dask.json").read_text() == (tmp_path / "local.json").read_text()
