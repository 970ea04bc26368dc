import numpy as np
import pytest

from bedside.control import instructor
from bedside.control.instructor import Instructor
from bedside.plan import Plan
from bedside.scenario import reading
from bus.messages import Ecg, Inject, Instruct, Menu, Notice
from bus.signals import Role
from simulator.replayer import Replayer
from tests.cases import save, script

STORY = {
    "repeat": 20,
    "patient": {"signals": ["ecg"], "fs": 250},
    "step": [{"at": 5, "rate": 50}, {"at": 15, "rate": 80}],
    "fault": [{"at": 50, "kind": "kill", "target": "rpeak"}],
    "caption": [{"at": 5, "text": "Slow"}],
}


def teach(table=STORY):
    scenario = reading.build(table, "story", endless=True)
    playbacks = scenario.plan.open()
    return Instructor(scenario, playbacks, story=True), Replayer(playbacks)


def notices(said):
    return [(message.kind, message.text) for message in said if isinstance(message, Notice)]


def test_a_saved_scenario_replays_the_very_samples_that_the_instructor_brought_about(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    teacher, replayer = teach()
    asked = {
        27: Instruct(action="step", entry={"rhythm": "vtach"}),
        31: Instruct(action="fault", entry={"kind": "mains", "duration": 3}),
        33: Instruct(action="fault", entry={"kind": "kill", "target": "alarms"}),
    }
    played, said = [], []
    for now in range(1, 41):
        played += [message.data for message in replayer.tick(now) if isinstance(message, Ecg)]
        for message in teacher.hear(asked[now], now) if now in asked else []:
            said.append(message)
            replayer.receive(message, now)
    for _ in range(2):
        teacher.hear(Instruct(action="save"), 40)
    saved = reading.load(tmp_path / "scenario-2.toml").plan
    np.testing.assert_array_equal(saved.open()[0].source.read(Role.ECG, 0, 10_001), np.hstack(played))
    assert [step.at for step in saved.patients[0].steps] == [5, 15, 25, 27.7]
    assert [message.fault for message in said if isinstance(message, Inject)] == [None, *saved.faults]


@pytest.mark.parametrize(
    ("action", "entry", "words"),
    [
        ("step", {"rate": 900}, "from 5 to 350"),
        ("fault", {"kind": "probe_off"}, "needs pleth"),
        ("step", {}, "nothing"),
    ],
)
def test_a_bad_request_is_refused_in_words_and_changes_nothing(action, entry, words):
    teacher, _ = teach()
    (answer,) = teacher.hear(Instruct(action=action, entry=entry), 3)
    assert (answer.kind, words in answer.text) == ("refused", True)
    assert notices(teacher.tick(6)) == [("caption", "Slow")]


def test_captions_come_once_in_each_turn_of_a_story():
    teacher, _ = teach()
    assert [now for now in range(50) if teacher.tick(now + 0.3)] == [5, 25, 45]


def test_a_recording_takes_faults_but_no_steps(tmp_path):
    plan = Plan(files=(str(save(tmp_path / "well.csv", script(fs=250), 3)),), loop=True)
    playbacks = plan.open()
    teacher = Instructor(instructor.of_recordings(plan, playbacks), playbacks)
    (menu,) = teacher.hear(plan.run(playbacks), 0)
    assert (type(menu), menu.simulated) == (Menu, ())
    assert notices(teacher.hear(Instruct(action="step", entry={"rate": 50}), 1))[0][0] == "refused"
    assert notices(teacher.hear(Instruct(action="fault", entry={"kind": "lead_off"}), 1))[0][0] == "done"
