import tomllib
from pathlib import Path

import pytest

from bedside.scenario import reading
from bus.errors import BadInput
from bus.faults import Fault

FIXTURE = Path(__file__).parents[2] / "fixtures" / "scenario-v1.toml"


def read(text):
    return reading.build(tomllib.loads(text), "s.toml")


def test_a_version_1_file_opens_whole():
    scenario = reading.load(FIXTURE)
    a, b = scenario.plan.patients
    assert (a.name, a.fs, a.first.rate, a.steps[0].state.rhythm) == ("a", 250, 70, "asystole")
    assert (b.steps, b.first.pacemaker.mode, b.seed) == ((), "vvi", 4)
    assert scenario.plan.faults[1] == Fault(at=9, kind="drop", target="alarms", duration=4, probability=0.05)
    assert [(bed, fault.hz) for bed, fault in scenario.plan.signal_faults] == [("b", 60)]
    assert (scenario.plan.settings.alarms.hr_low, scenario.plan.duration_s, scenario.strict) == (55, 30, True)
    assert (scenario.expects[0].bed, scenario.forbids[0].alarm) == ("a", ("vfib", "vtach"))
    assert scenario.captions[0].text == "The heart stops"


def test_what_is_written_reads_the_same():
    scenario = reading.load(FIXTURE)
    assert tomllib.loads(reading.dumps(scenario.table, "a test").decode()) == scenario.table


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (path := tmp_path / "s.toml").write_text(
        'duration = 9\n[patient]\nname = "Müller"\n', encoding, newline="\r\n"
    )
    assert reading.load(path).plan.patients[0].name == "Müller"


def test_a_step_keeps_what_it_leaves_out_but_a_new_rhythm_has_its_own_rate():
    steps = (
        read(
            """duration = 30
        patient = {rate = 66, noise_mv = 0.03, pacemaker = {rate = 50}}
        step = [{at = 9, rhythm = "VTach"}, {at = 5, pacemaker = {mode = "vvi"}}]"""
        )
        .plan.patients[0]
        .steps
    )
    assert [(s.at, s.state.rhythm, s.state.rate) for s in steps] == [(5, "sinus", 66), (9, "vtach", None)]
    assert (steps[1].state.noise_mv, steps[1].state.pacemaker.rate, steps[1].state.pacemaker.mode) == (
        0.03,
        50,
        "vvi",
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("seed = 1", "no duration"),
        ("duration = inf", "duration must be a number above 0 to 604800, not inf"),
        ("duration = 0", "above 0"),
        ("duraton = 5", 'Did you mean "duration"'),
        ("duration = 9\nseed = 1.5", "whole number"),
        ("duration = 9\nversion = 2", "Upgrade"),
        ("duration = 9\npatient = 3", "patient: it must be a table"),
        ("duration = 9\n[patient]\nrate = nan", "patient: rate must be a number from 5 to 350"),
        ("duration = 9\n[patient]\nrythm = 'sinus'", 'patient: unknown key "rythm". Did you mean "rhythm"'),
        ("duration = 9\n[patient]\npacemaker.mod = 'vvi'", 'Did you mean "pacemaker.mode"'),
        ("duration = 9\n[patient]\nsignals = []", "empty list"),
        ("duration = 9\n[patient]\n[[bed]]", "both"),
        ("duration = 9\nbed = [{name = 'a'}, {name = 'a'}]", "bed 2: the name"),
        ("duration = 9\n[step]\nat = 1", "double brackets"),
        (
            "duration = 9\nstep = [{at = 1, rhythm = 'asystoly'}]",
            'step 1: unknown rhythm.*"asystole".*Allowed: .*vfib',
        ),
        ("duration = 9\nstep = [{at = 9, rate = 60}]", "step 1: at = 9 is past the end"),
        ("duration = 9\nstep = [{rate = 60}]", "no `at`"),
        ("duration = 9\nstep = [{at = 1}]", "changes nothing"),
        ("duration = 9\nstep = [{at = 1, rate = 60, bed = 'x'}]", 'unknown bed "x".*bed1'),
        ("duration = 9\npatient.file = 'x'\nstep = [{at = 1, rate = 60}]", "a recording cannot take a step"),
        ("duration = 9\nfault = [{at = 1, kind = 'kil'}]", 'fault 1: unknown kind.*"kill".*lead_off'),
        ("duration = 9\nfault = [{at = 1, kind = 'kill'}]", "no `target`"),
        ("duration = 9\nfault = [{at = 1, kind = 'kill', target = 'rpeek'}]", '"rpeak".*Allowed: broker'),
        ("duration = 9\nfault = [{at = 1, kind = 'kill', target = 'rpeak', rate = 1}]", 'unknown key "rate"'),
        ("duration = 9\nfault = [{at = 1, kind = 'drop', target = 'rpeak', probability = 5}]", "from 0 to 1"),
        ("duration = 9\nexpect = [{alarm = 'asistole'}]", 'expect 1: unknown alarm.*"asystole"'),
        ("duration = 9\nexpect = [{alarm = 'asystole', after = 20}]", "past the end"),
        ("duration = 9\nforbid = [{alarm = 3}]", "forbid 1: alarm must be text"),
        ("duration = 9\nsettings.alarms.hr_low = 500", "settings: alarms.hr_low must be"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_place_and_the_allowed_values(text, words):
    with pytest.raises(BadInput, match=rf"^s\.toml.*{words}"):
        read(text)
