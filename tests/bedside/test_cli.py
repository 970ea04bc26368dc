import dataclasses
import json
import os
import resource
import subprocess
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest
import typer

from bedside import cli
from bedside.evaluation.report import JSON_STARTS
from bus.conditions import CONDITIONS
from simulator.patient.script import State
from tests.cases import save, script
from tests.running import BEDSIDE, LiveRun, read_events, select

FIXTURE = Path(__file__).parents[1] / "fixtures" / "events-v1.jsonl"
ARREST = script(State(), (6, State(rhythm="asystole")), fs=250)


@pytest.fixture(autouse=True)
def _arrest_csv(tmp_path):
    save(tmp_path / "arrest.csv", ARREST, 12)


def test_analyze_sums_up_and_writes_the_same_log_every_time(bedside, tmp_path):
    status, out, _ = bedside("analyze", "arrest.csv", "--events", "log.jsonl")
    first = (tmp_path / "log.jsonl").read_bytes()
    assert (status, "asystole" in out) == (0, True)
    assert bedside("analyze", "arrest.csv", "--events", "log.jsonl")[0] == 0
    assert (tmp_path / "log.jsonl").read_bytes() == first
    events = read_events(tmp_path / "log.jsonl")
    assert [vitals["t"] for vitals in select(events, "vitals", bed="arrest")] == list(range(1, 13))
    assert [e["t_emit"] for e in events] == sorted(e["t_emit"] for e in events)
    assert {status["pid"] for status in select(events, "status")} == {None}


def test_the_log_still_has_every_field_of_version_1(bedside, tmp_path):
    bedside("run", "arrest", "--events", "log.jsonl")
    today = {event["topic"]: event for event in read_events(tmp_path / "log.jsonl")}
    for released in read_events(FIXTURE):
        assert set(released) <= set(today[released["topic"]])
        assert released["v"] == today[released["topic"]]["v"]


def test_a_missed_time_limit_fails_the_run(bedside, monkeypatch):
    assert bedside("run", "arrest", "--record", "arrest.mcap")[0] == bedside("analyze", "arrest.mcap")[0] == 0
    monkeypatch.setitem(CONDITIONS, "asystole", dataclasses.replace(CONDITIONS["asystole"], delay_s=7))
    assert bedside("run", "arrest")[0] == bedside("analyze", "arrest.mcap")[0] == 1


def test_start_and_duration_choose_the_part_that_is_watched(bedside, tmp_path):
    bedside("analyze", "arrest.csv", "--start", 1, "--duration", 3, "--events", "log.jsonl")
    beats = select(read_events(tmp_path / "log.jsonl"), "beat")
    assert [beat["t"] for beat in beats] == pytest.approx([0.15, 0.9, 1.65, 2.4], abs=0.01)


def test_files_of_one_name_get_beds_of_their_own_and_names_stay_text(bedside, tmp_path):
    (tmp_path / "b").mkdir()
    for name in ("[red]x\x1b.csv", "b/[red]x\x1b.csv"):
        save(tmp_path / name, ARREST, 2)
    _, out, _ = bedside("analyze", "[red]x\x1b.csv", "b/[red]x\x1b.csv")
    assert ("[red]x? " in out, "[red]x?-2" in out, "\x1b" in out) == (True, True, False)


@pytest.mark.parametrize("target", ["arrest.csv", "link", "ward.toml", "notes.txt"])
def test_no_output_overwrites_an_input_or_a_stranger(bedside, tmp_path, target):
    (tmp_path / "link").symlink_to("arrest.csv")
    (tmp_path / "ward.toml").write_text("alarms.hr_low = 55")
    (tmp_path / "notes.txt").write_text("my notes")
    before = (tmp_path / target).read_bytes()
    status, _, error = bedside("analyze", "arrest.csv", "--settings", "ward.toml", "--events", target)
    assert (status, target in error, (tmp_path / target).read_bytes()) == (2, True, before)


def test_a_refused_run_leaves_an_earlier_log_alone(bedside, tmp_path):
    (log := tmp_path / "log.jsonl").write_text("{}\n")
    assert bedside("analyze", "absent.csv", "--events", log)[0] == 2
    assert log.read_text() == "{}\n"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_reported_and_monitoring_goes_on(bedside):
    status, out, error = bedside("analyze", "arrest.csv", "--events", "/dev/full")
    assert (status, "asystole" in out, "cut short" in error) == (2, True, True)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_monitoring_goes_on_when_the_disk_under_standard_output_is_full(tmp_path):
    with Path("/dev/full").open("wb") as full:
        arguments = ("replay", tmp_path / "arrest.csv", "--headless", "--speed", 10)
        with LiveRun(tmp_path, *arguments, stdout=full) as run:
            status, error = run.finish()
    assert (status, "asystole raised" in error, "Traceback" in error) == (2, True, False)
    assert run.events("vitals")[-1]["t"] == 12


@contextmanager
def files_of_at_most(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("arguments", ["run arrest --json r.json", "export arrest x", "export arrest x.edf"])
def test_a_write_that_fails_halfway_leaves_the_folder_as_it_was(bedside, tmp_path, arguments):
    (tmp_path / "r.json").write_bytes(JSON_STARTS + b": 1}")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with files_of_at_most(500):
        status, _, error = bedside(*arguments.split())
    assert (status, "can be written" in error) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_name_that_the_locale_cannot_spell_is_still_printed(tmp_path):
    file = (tmp_path / "arrest.csv").rename(tmp_path / "Zoë.csv")
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    assert b"Zo? " in subprocess.check_output([*BEDSIDE, "analyze", file], env=environment)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("analyze absent.csv", "absent.csv"),
        ("analyze arrest.csv --start 12", "It lasts 12 s"),
        ("analyze arrest.csv --duration nan", "--duration nan"),
        ("analyze arrest.csv --duration 0", "--duration 0"),
        ("analyze arrest.csv --events nowhere/log.jsonl", "existing folder"),
        ("analyze arrest.csv --settings absent.toml", "absent.toml"),
        ("analyze arrest.csv --set alarms.hr_lo=60", "Did you mean"),
        ("replay arrest.csv --speed inf --headless", "--speed inf"),
        ("replay arrest.csv", "--headless"),
        ("demo --beds 0", "--beds 0"),
        ("service rpek", 'Did you mean "rpeak"'),
        ("service broker", "--bus"),
        ("service replayer --bus here --plan arrest.csv", "No such option"),
        ("service alarms --set alarms.hr_low=60", "bedside service replayer"),
        ("service rpeak --bus here --share 3/2", "K/N"),
        ("service alarms --bus here --share 1/2", "takes no --share"),
        ("tap beats --bus here", 'Did you mean "beat"'),
        ("dashboard --bus somewhere", "terminal"),
        ("evaluate qrs", "BEDSIDE_DATA"),
        ("evaluate qrs .", "no WFDB record"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(bedside, arguments, words):
    status, out, error = bedside(*arguments.split())
    assert (status, out) == (2, "")
    assert words in error


def test_an_evaluation_writes_its_tables_as_json(bedside, tmp_path):
    assert bedside("evaluate", "steps", "--phases", 1, "--json", "steps.json")[0] == 0
    report = json.loads((tmp_path / "steps.json").read_text())
    assert [row["alarm"] for row in report["tables"][0]["rows"]] == ["asystole", "hr_low", "hr_high"]
    assert (
        bedside("evaluate", "steps", "--phases", 1, "--set", "alarms.asystole_s=6", "--json", "steps.json")[0]
        == 1
    )


def test_analyze_sums_up_a_night_and_can_draw_it(bedside, tmp_path):
    levels = [84 if 40 <= second % 120 < 60 else 96 for second in range(1200)]
    (tmp_path / "night.csv").write_text(
        "time (s),SpO2\n" + "".join(f"{t},{v}\n" for t, v in enumerate(levels))
    )
    status, out, _ = bedside("analyze", "night.csv", "--html", "night.html")
    assert (status, "30.0" in out) == (0, True)  # desaturations an hour
    assert "<svg" in (tmp_path / "night.html").read_text()


def commands(command, *words):
    yield words, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, *words, name)


def test_help_shows_every_option_and_summary_just_as_it_was_written(bedside):
    for words, command in commands(typer.main.get_command(cli.app)):
        status, out, _ = bedside(*words, "--help")
        written = [parameter.help for parameter in command.params]
        written += [inner.help.partition("\n")[0] for inner in getattr(command, "commands", {}).values()]
        assert status == 0
        for text in filter(None, written):
            assert "".join(text.split()) in "".join(out.split()), words
    assert "Usage: bedside campaign [OPTIONS] [SCENARIO]\n" in bedside("campaign", "--help")[1]


def test_a_ward_of_text_files_opens_where_the_shell_allows_few_open_files(tmp_path):
    def allow_few():
        resource.setrlimit(resource.RLIMIT_NOFILE, (24, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))

    files = [save(tmp_path / f"{n}.csv", ARREST, 1) for n in range(24)]
    assert subprocess.run([*BEDSIDE, "analyze", *files], preexec_fn=allow_few).returncode == 0


@pytest.mark.skipif(bool(find_spec("torch")), reason="needs an environment without the `train` extra")
def test_training_without_its_extra_says_what_to_install(bedside):
    status, _, error = bedside("train", "labels")
    assert (status, "training needs torch" in error, "'.[train]'" in error) == (2, True, True)
