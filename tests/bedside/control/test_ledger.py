import pytest

from bedside.control.ledger import Ledger, logs_own
from bus.messages import Board, Episode
from bus.settings import AlarmSettings

RAISED = logs_own(("bed", "asystole"), "raised", "", 6, 10)
CLEARED = logs_own(("bed", "asystole"), "cleared", "", 14, 14)


def board(at):
    episode = Episode(condition="asystole", onset=6, raised=10, cleared=14 if at >= 14 else None)
    return Board(bed="bed", t=at, t_emit=at, limits=AlarmSettings(), episodes=(episode,))


@pytest.mark.parametrize(
    ("arrivals", "logged_at"),
    [
        ({10: RAISED, 11: board(10), 14: CLEARED, 15: board(14)}, [10, 14]),
        ({12: board(12), 14: CLEARED, 15: board(15)}, [12, 14]),
        ({10: RAISED, 16: board(16), 17: board(17)}, [10, 16]),
        ({14: CLEARED, 15: board(15), 16: board(16)}, [15, 15]),
        ({11: board(11), 15: board(15), 16: RAISED, 17: CLEARED, 18: board(18)}, [11, 15]),
        ({10: RAISED, 14: CLEARED, 15: board(13)}, [10, 14]),
    ],
    ids=["none lost", "start lost", "end lost", "start lost and not shown", "both late", "stale board"],
)
def test_an_alarm_is_logged_once_whatever_the_bus_loses(arrivals, logged_at):
    ledger, log = Ledger(), []
    for now, message in arrivals.items():
        if ledger.passes(message) and not isinstance(message, Board):
            log.append(message)
        log += ledger.tick(now)
    assert [(alarm.state, alarm.t) for alarm in log] == [("raised", 6), ("cleared", 14)]
    assert [alarm.t_emit for alarm in log] == logged_at
