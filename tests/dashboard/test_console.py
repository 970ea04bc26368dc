"""What the instructor's console, the palette and the limits send, by key and by mouse."""

import dataclasses

import pytest

from bedside import demo
from bedside.control.instructor import Instructor
from bus.messages import Bed, Board, Command, Heartbeat, Instruct, Notice, Run
from bus.settings import AlarmSettings
from dashboard import orders
from dashboard.controls import Controls
from dashboard.state import State
from dashboard.widgets.caption import Caption
from dashboard.widgets.console import Console
from dashboard.widgets.limits import Limits
from dashboard.widgets.services import Services
from tests.dashboard.rig import BED, ECG, LARGE, MENU, on_screen


def entries(rig):
    sent, rig.link.sent = rig.link.sent, []
    return [(message.action, message.entry) for message in sent]


@on_screen()
async def test_the_console_changes_the_patient_and_kills_a_service_by_key(rig):
    await rig.start()
    rig.at(5, MENU)
    await rig.press("i")
    await rig.press("down", "left", "enter")
    paced = {"bed": "ada", "rhythm": "paced_ddd", "pacemaker": {"mode": "ddd", "fault": "none"}}
    assert rig.link.sent == [Instruct(t_emit=5, action="step", entry=paced)]
    await rig.press("up", "up", "tab", "enter", "2", "v")
    assert entries(rig)[1:] == [
        ("fault", {"kind": "kill", "target": "alarms"}),
        ("step", {"bed": "ada", "rhythm": "vfib", "pacemaker": {"mode": "off", "fault": "none"}}),
        ("save", {}),
    ]


@on_screen()
async def test_the_console_works_by_mouse_alone(rig):
    await rig.start()
    rig.at(5, MENU)
    for words in ("Instructor", "Signal", "mains", "broker", "Bus", "jitter", "Save as"):
        await rig.click(words)
    assert entries(rig) == [
        ("fault", {"bed": "ada", "kind": "mains"}),
        ("fault", {"kind": "jitter", "target": "broker"}),
        ("save", {}),
    ]


@on_screen()
async def test_a_recording_takes_faults_only_and_a_run_without_a_menu_says_so(rig):
    await rig.start(Bed("tape", (ECG,)))
    await rig.press("i", "1", "enter", "v")
    assert "This run has no instructor" in rig.words(Console)
    rig.at(5, MENU)
    await rig.press("1", "enter")
    assert "Rhythm" not in rig.words(Console)
    assert entries(rig) == [("fault", {"bed": "tape", "kind": "lead_off"})]


@on_screen()
async def test_the_palette_finds_commands_by_their_words_and_takes_a_number(rig):
    await rig.start()
    rig.at(5, MENU)
    for query in ("kill alarms", "rate 72", "save", "no such q"):
        await rig.press("ctrl+p")
        await rig.press(*query, "enter")
    assert entries(rig) == [
        ("fault", {"kind": "kill", "target": "alarms"}),
        ("step", {"bed": "ada", "rate": 72}),
        ("save", {}),
    ]
    assert "0 found" in rig.text
    await rig.press("escape")
    await rig.click("Commands")
    await rig.click("Edit the alarm limits")
    assert "Alarm limits" in rig.words(Limits)


@on_screen()
async def test_a_fault_is_given_another_size_and_length_from_the_console_or_the_palette(rig):
    await rig.start()
    rig.at(5, MENU)
    for words in ("Instructor", "Bus", "Adjust"):
        await rig.click(words)
    assert "drop rpeak duration=10 probability=0.05" in rig.text
    await rig.press("backspace", "backspace", "backspace", "4", "enter")
    await rig.press("up", "right", "=")
    await rig.press(*"size=1.5 lead=II duration=30", "enter")
    await rig.press("ctrl+p")
    await rig.press(*"save x=1", "enter")
    assert entries(rig) == [
        ("fault", {"kind": "drop", "target": "rpeak", "duration": 10, "probability": 0.4}),
        ("fault", {"bed": "ada", "kind": "mains", "size": 1.5, "lead": "II", "duration": 30}),
    ]


def test_the_real_instructor_accepts_every_order_and_saves_them_all(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    story, state, sent = demo.scenario(1, 1), State(0), []
    story = dataclasses.replace(story, table={"bed": story.table["bed"]})
    playbacks = story.plan.open()
    run = story.plan.run(playbacks)
    state.advance([run, *Instructor(story, playbacks).hear(run, 0)], 0, 0)
    controls = Controls(state, sent.append, exit)
    for order in orders.available(controls, ["rpeak"]):
        order.give(controls)
    assert len(sent) > 90
    for request in sent:
        instructor = Instructor(story, playbacks)
        answers = [instructor.hear(asked, 5)[-1] for asked in (request, Instruct(action="save"))]
        assert [answer.kind for answer in answers] == ["done", "done"], answers


@on_screen()
async def test_an_answer_is_shown_for_a_while_and_a_late_screen_shows_only_the_caption(rig):
    caption, old = Notice(t=15, kind="caption", text="[b]Look"), Notice(t=19, kind="refused", text="old")
    rig.at(20, Run(beds=(BED,)), caption, old)
    await rig.settle()
    assert rig.words(Caption) == "[b]Look"
    rig.at(21, Notice(t=21, kind="refused", text="no pleth"))
    assert rig.words(Caption) == "Refused: no pleth"
    rig.at(30)
    assert rig.words(Caption) == "[b]Look"


@on_screen(LARGE)
async def test_screens_that_join_and_leave_do_not_trouble_the_health_panel(rig):
    await rig.start()
    await rig.press("i")
    beats = [
        Heartbeat(service=name, pid=pid) for name, pid in (("dashboard", 71), ("dashboard", 72), ("tap", 9))
    ]
    rig.at(1, *beats)
    assert "dashboard up 71" in rig.words(Services)
    assert "tap up" in rig.words(Services)
    rig.at(5, beats[1])
    assert "dashboard up 72" in rig.words(Services)
    assert "tap" not in rig.words(Services)


@on_screen()
async def test_limits_are_sent_when_applied_and_in_force_when_the_board_says_so(rig):
    await rig.start()
    await rig.press("l")
    await rig.press("right", "down", "1", "1", "0")
    assert rig.link.sent == []
    await rig.press("enter")
    wanted = AlarmSettings(hr_low=55, hr_high=110)
    assert rig.link.sent == [Command(bed="ada", action="set_limits", limits=wanted)]
    assert "Not yet applied" in rig.words(Limits)
    assert "50–120" in rig.text
    rig.at(1, Board(bed="ada", limits=wanted))
    assert "In force" in rig.words(Limits)
    assert "55–110" in rig.text


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        (("1", "3", "0"), "HR low (130) must be below HR high (120)"),
        (("down",) * 4 + ("9", ".", "5"), "Asystole must be from 2 to 8 s"),
    ],
)
@on_screen()
async def test_a_limit_that_a_setting_could_not_have_is_refused(rig, keys, reason):
    await rig.start()
    await rig.press("l")
    await rig.press(*keys, "enter")
    assert rig.words(Limits).endswith(f"Refused: {reason}")
    assert rig.link.sent == []
