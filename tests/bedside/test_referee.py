import pytest

from bedside.referee import Referee
from bus.conditions import Kind, Priority
from bus.messages import Alarm, Bed, Board, Run, Timing
from bus.settings import AlarmSettings
from bus.signals import Channel, Role, Signal
from bus.truth import Truth


def truth(t, rate):
    return Truth(bed="a", t=t, t_emit=t, rhythm="sinus" if rate else "asystole", rate=rate)


def raised(condition, t_emit, bed="a"):
    return Alarm(
        bed=bed,
        t_emit=t_emit,
        condition=condition,
        state="raised",
        priority=Priority.HIGH,
        kind=Kind.PHYSIOLOGICAL,
    )


def verdicts(*messages, end=100.0, late_s=0.0):
    referee, said = Referee(Run(beds=(Bed("a", (Signal(Role.ECG, 500, (Channel("II"),)),), end),))), []
    for message in messages:
        said += referee.tick(message.t_emit + late_s) + referee.hear(message, message.t_emit + late_s)
    return [
        (m.condition, m.verdict, m.elapsed_s) for m in said + referee.tick(end + 5) if isinstance(m, Timing)
    ]


def test_an_alarm_is_timed_from_the_true_onset_to_when_it_was_seen():
    assert verdicts(truth(20, 0), raised("asystole", 24), late_s=0.5) == [("asystole", "pass", 4.5)]


def test_a_late_alarm_fails_at_the_limit_and_is_timed_when_it_comes():
    assert verdicts(truth(20, 0), raised("asystole", 32)) == [
        ("asystole", "miss", None),
        ("asystole", "miss", 12),
    ]


@pytest.mark.parametrize("wrong", [raised("pause", 23), raised("asystole", 24, bed="b")])
def test_another_alarm_is_no_answer(wrong):
    assert verdicts(truth(20, 0), wrong) == [("asystole", "miss", None)]


def test_an_extreme_rate_calls_for_both_of_its_alarms():
    assert {name for name, _, _ in verdicts(truth(20, 30))} == {"hr_low", "extreme_brady"}


def test_nothing_is_judged_if_the_patient_recovers_or_the_signal_ends_before_the_limit():
    assert verdicts(truth(20, 0), truth(23, 80)) == []
    assert verdicts(truth(20, 0), end=25) == []


def test_an_alarm_that_is_already_active_is_not_awaited_again():
    assert verdicts(truth(20, 45), raised("hr_low", 25), truth(40, 42)) == [("hr_low", "pass", 5)]


def test_an_alarm_that_overtakes_the_truth_on_the_bus_is_timed_all_the_same():
    assert verdicts(raised("asystole", 24), truth(20, 0), late_s=7) == [("asystole", "miss", 11)]
    assert verdicts(raised("asystole", 19), truth(20, 0)) == []


def test_either_ventricular_alarm_answers_vtach_and_no_rate_alarm_is_awaited():
    vtach = Truth(bed="a", t=20, t_emit=20, rhythm="vtach", rate=180, shows=("vtach",))
    assert verdicts(vtach, raised("vfib", 25)) == [("vtach", "pass", 5)]


def test_asystole_is_no_answer_to_coarse_fibrillation():
    vfib = Truth(bed="a", t=20, t_emit=20, rhythm="vfib", rate=0, shows=("vfib",))
    assert verdicts(vfib, raised("asystole", 25)) == [("vfib", "miss", None)]


def test_a_limit_moved_past_the_rate_starts_the_clock():
    moved = Board(bed="a", t_emit=30, limits=AlarmSettings(hr_high=100))
    assert verdicts(truth(0, 110), moved, raised("hr_high", 31)) == [("hr_high", "pass", 1)]
