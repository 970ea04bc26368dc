from bus.messages import Alarm, Run, Status
from services.alarms.ward import Ward


def test_a_restart_is_announced_though_word_of_the_death_was_lost():
    ward = Ward(("replayer",), Run(beds=()), 0.0)

    def raised(now, restarts):
        ward.receive(Status(service="pwave", pid=1, state="up", restarts=restarts), now)
        return [message.detail for message in ward.tick(now) if isinstance(message, Alarm)]

    assert (raised(0.5, 3), raised(1, 3), raised(1.5, 4)) == ([], [], ["pwave"])
