import pytest

from bus.messages import Heartbeat, Run
from dashboard.state import State


@pytest.mark.parametrize("speed", [1, 10])
@pytest.mark.parametrize(("late_s", "silent"), [(0.1, ()), (1.5, ("alarms",))])
def test_a_heartbeat_counts_from_when_it_was_sent(speed, late_s, silent):
    state = State(100.0)
    state.advance([Run(beds=(), speed=speed)], 0.0, 100.0)
    beats = [
        Heartbeat(service=name, pid=1, clock=sent_s * speed)
        for name, sent_s in (("broker", 5), ("alarms", 5 - late_s))
    ]
    state.advance(beats, 5.0 * speed, 105.0)
    assert state.health.silent(106.0) == silent
