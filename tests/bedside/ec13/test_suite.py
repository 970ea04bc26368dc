"""The suite on the real monitor, on spoilt ones, and as a command."""

import json
import signal
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import msgspec
import numpy as np
import psutil
import pytest
import wfdb

from bedside import cli, registry
from bedside.ec13 import suite
from bedside.ec13.cases import Bench
from bedside.ec13.table import ROWS
from bus.conditions import CONDITIONS
from bus.messages import Beat
from bus.settings import Settings
from tests.running import BEDSIDE, PATIENCE_S, wait_until


@pytest.fixture
def ec13(tmp_path, monkeypatch, capsys):
    """The command, with no data folder. It gives the exit status and all that was printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BEDSIDE_DATA", raising=False)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["bedside", "ec13", "--phases", "1", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code, "".join(capsys.readouterr())

    return run


def spoil_the_detector(monkeypatch, spoil):
    """`spoil` turns each true beat into the beats that are reported."""

    class Spoilt:
        def __init__(self, core):
            self._core, self.flush = core, core.flush

        def step(self, inputs, until):
            said = self._core.step(inputs, until)
            return [
                new
                for message in said
                for new in (spoil(message) if isinstance(message, Beat) else [message])
            ]

    load, real = registry.load, registry.load("rpeak")
    spoilt = replace(real, make_core=lambda setup: Spoilt(real.make_core(setup)))
    monkeypatch.setattr(registry, "load", lambda name, _: spoilt if name == "rpeak" else load(name))


def test_it_fails_a_monitor_that_is_too_slow(ec13, monkeypatch, tmp_path):
    assert ec13("--only", "low-rate")[0] == 0
    monkeypatch.setitem(CONDITIONS, "hr_low", replace(CONDITIONS["hr_low"], delay_s=7))
    status, printed = ec13("--only", "low-rate", "--json", "r.json", "--junit", "r.xml")
    assert (status, "0 passed, 1 missed" in printed) == (1, True)
    report = json.loads((tmp_path / "r.json").read_text())
    assert not report["passed"]
    assert 10 < report["tables"][0]["rows"][0]["worst"] < 14
    assert "hr_low within 10 s" in ElementTree.parse(tmp_path / "r.xml").find(".//failure").get("message")


def test_it_fails_a_monitor_that_counts_each_beat_twice(monkeypatch):
    def twice(beat):
        half = beat.rr_s and beat.rr_s / 2
        return [
            msgspec.structs.replace(beat, t=beat.t - back, rr_s=half)
            for back in ((half, 0) if half else (0,))
        ]

    assert suite.run(["drift"], Bench(1), Settings()).passed
    spoil_the_detector(monkeypatch, twice)
    (result,) = suite.run(["drift"], Bench(1), Settings()).results
    assert (result.verdict, result.worst.finding.value) == ("MISS", pytest.approx(80, abs=2))


def test_it_fails_a_monitor_that_drops_a_single_beat(monkeypatch):
    spoil_the_detector(monkeypatch, lambda beat: [] if 15 <= beat.t < 15.75 else [beat])
    done = suite.run(["qrs-range"], Bench(1), Settings())
    assert {(r.verdict, r.worst.finding.text) for r in done.results} == {("MISS", "0 false, 1 missed")}


def test_without_data_the_recorded_figures_are_not_run_in_any_report(ec13, tmp_path):
    status, printed = ec13("--only=irregular", "--only=high-rate", "--json=j", "--junit=x", "--html=h")
    assert (status, "1 passed, 0 missed, 0 reported, 4 not run" in printed) == (0, True)
    rows = json.loads((tmp_path / "j").read_text())["tables"][0]["rows"]
    assert [row["verdict"] for row in rows] == ["pass", *["not run"] * 4]
    assert len(ElementTree.parse(tmp_path / "x").findall(".//skipped")) == 4
    page = (tmp_path / "h").read_text()
    assert page.count("<svg") == 1
    for words in ("modelled on", "not run", "unconfirmed", "hr_high raised", "10 s limit", "stimulus, mV"):
        assert words in page
    assert not any(claim in (page + printed).lower() for claim in ("complian", "certif", "://"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--only", "standstil"], '"standstill"'),
        (["--data", "nowhere"], "no EC13 figure"),
        (["--data", ".", "--only", "irregular"], "too short"),
        (["--html", "aami3a.hea"], "no earlier output"),
        (["--data", ".", "--junit", "aami3a.dat"], "an input"),
        (["--json", "out", "--html", "./out"], "the same file"),
        (["--phases", "0"], "from 1 to 300"),
    ],
)
def test_bad_input_is_refused_before_any_trial(ec13, tmp_path, arguments, words):
    wfdb.wrsamp(
        "aami3a", 720, ["mV"], ["ECG"], np.sin(np.arange(720.0))[:, None], fmt=["16"], write_dir=tmp_path
    )
    status, printed = ec13(*arguments)
    assert (status, words in printed, "verdict" in printed) == (2, True, False)


@pytest.mark.slow
def test_every_kind_of_case_is_drawn_beside_the_makers_figures(ec13, tmp_path):
    ec13("--only", "tachycardia,rate-response,not-a-qrs,mains,drift", "--html", "h")
    page = (tmp_path / "h").read_text()
    assert page.count("<svg") == 10
    for words in (
        "Philips MP2 7.2 s",
        "a synthetic wave",
        "within tolerance",
        "asystole raised",
        "size tolerated",
    ):
        assert words in page


@pytest.mark.slow
@pytest.mark.parametrize("row", ROWS)
def test_the_monitor_meets_the_row(row, data):
    done = suite.run([row], Bench(20, data / "aami-ec13"), Settings())
    assert {r.case.name: r.summary for r in done.results if r.verdict in ("MISS", "not run")} == {}


@pytest.mark.slow
def test_figure_4b_alarms_within_4_s_of_its_onset(data):
    for result in suite.run(["tachycardia"], Bench(20, data / "aami-ec13"), Settings()).results[3:]:
        assert max(o.trial.check.raised_at(o.seen) - o.trial.check.onset_s for o in result.outcomes) <= 4


@pytest.mark.slow
@pytest.mark.alone
def test_live_trials_agree_with_virtual_ones(data):
    rows, bench = ["standstill", "tachycardia", "not-a-qrs", "drift"], Bench(1, data / "aami-ec13")
    live, virtual = (suite.run(rows, bench, Settings(), live=live).results for live in (True, False))
    for ours, theirs in zip(live, virtual, strict=True):
        assert ours.verdict == theirs.verdict == "pass"
        assert ours.worst.seen.beats[:10] == theirs.worst.seen.beats[:10]
        assert ours.worst.finding.value >= theirs.worst.finding.value


@pytest.mark.slow
def test_a_live_run_that_is_stopped_writes_no_report_and_leaves_no_process(tmp_path):
    with subprocess.Popen([*BEDSIDE, "ec13", "--live", "--json", tmp_path / "j"]) as process:
        try:
            parent = psutil.Process(process.pid)
            wait_until(lambda: len(parent.children()) >= len(registry.PROCESSES))
            children = parent.children()
            process.send_signal(signal.SIGTERM)
            assert process.wait(PATIENCE_S) != 0
        finally:
            process.kill()
    assert not (tmp_path / "j").exists()
    assert not any(child.is_running() for child in children)
