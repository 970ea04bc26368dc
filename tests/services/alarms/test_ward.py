import pytest

from bedside import registry
from bus.messages import Alarm, Progress, Run, Status
from services.alarms.ward import Ward
from services.alarms.watched import WATCHED


def ward_alarms(ward, now, *messages):
    said = [out for message in messages for out in ward.receive(message, now)] + ward.tick(now)
    return [(m.state, m.detail, m.bed) for m in said if isinstance(m, Alarm)]


def progress(service, t, t_emit):
    return Progress(service=service, t=t, t_emit=t_emit)


def test_a_service_that_stops_advancing_is_down_until_it_has_kept_up_for_a_while():
    ward = Ward(("replayer", "rpeak"), Run(beds=()), 0.0)
    assert ward_alarms(ward, 2.5, progress("replayer", 0, 2.5), progress("rpeak", 0, 1)) == []
    assert ward_alarms(ward, 3.1, progress("replayer", 2.5, 3.1)) == [("raised", "rpeak", None)]
    assert ward_alarms(ward, 4, progress("replayer", 3.1, 4), progress("rpeak", 1, 1.5)) == []
    assert ward_alarms(ward, 4.1, progress("rpeak", 1.5, 4)) == []
    assert ward_alarms(ward, 7, progress("replayer", 4, 7), progress("rpeak", 4, 7)) == [
        ("cleared", "rpeak", None)
    ]


def test_a_death_is_announced_at_once():
    ward = Ward(("replayer",), Run(beds=()), 0.0)
    assert ward_alarms(ward, 1, Status(service="dashboard", pid=1, state="down")) == [
        ("raised", "dashboard", None)
    ]


def test_a_restart_is_announced_though_word_of_the_death_was_lost():
    ward = Ward(("replayer",), Run(beds=()), 0.0)

    def told(now, restarts):
        return ward_alarms(ward, now, Status(service="pwave", pid=1, state="up", restarts=restarts))

    assert (told(0.5, 3), told(1, 3), told(1.5, 4)) == ([], [], [("raised", "pwave", None)])


@pytest.mark.parametrize(
    ("stopped", "named"),
    [(WATCHED, "replayer"), (("rpeak", "pacer", "pwave", "bci"), "rpeak, bci"), (("pwave",), "pwave")],
)
def test_a_service_that_only_waits_for_another_is_not_named(stopped, named):
    ward = Ward(tuple(WATCHED), Run(beds=()), 0.0)
    going = [progress(name, 0, 3) for name in WATCHED if name not in stopped]
    assert ward_alarms(ward, 3, *going) == [("raised", named, None)]


def test_every_detector_is_watched_with_the_services_that_it_follows():
    follows = {"replayer": (), **{name: registry.load(name).after for name in registry.DETECTORS}}
    assert {name: row.after for name, row in WATCHED.items()} == follows
