import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bus.messages import Bed, Board, Command
from bus.service import Setup
from bus.settings import AlarmSettings, Settings
from bus.signals import Channel, Role, Signal
from services.alarms.core import BedAlarms
from tests.cases import Log
from tests.services.alarms.rig import alarms, beats, lead_off, steady

BED = Bed("bed", (Signal(Role.ECG, 250, (Channel("II"),)),))
ARREST = beats([*steady(80, 6), 10, *steady(80, 12)])  # no beat from 6.5 to 16.5 s


def press(action, at):
    return Command(action=action, t=at, t_emit=at)


def shown(board):
    return [episode.condition for episode in board.episodes if episode.shown]


@given(
    st.lists(st.sampled_from([0.3, 0.45, 0.8, 1.7, 3, 6]), min_size=3, max_size=8),
    st.lists(st.sampled_from([97, 89, 75, np.nan]), min_size=4, max_size=4),
    st.floats(0.004, 20),
)
def test_block_size_changes_nothing(rhythms, levels, block_s):
    findings = [*beats([rr for rr in rhythms for _ in range(round(7 / rr))]), *lead_off(11.03, 12.6)]
    signals = {Role.SPO2: (0.7, np.repeat(levels, 10))}

    def said(block_s):
        return [m for m in alarms(findings, signals=signals, block_s=block_s) if not isinstance(m, Board)]

    assert said(block_s) == said(1000)


def test_a_latched_alarm_stays_on_show_until_it_is_acknowledged():
    log = alarms([*ARREST, press("acknowledge", 25)], block_s=1)
    boards = {board.t: board for board in log.of(Board)}
    assert (shown(boards[12]), shown(boards[24]), shown(boards[26])) == (["asystole"], ["asystole"], [])
    assert log.states("asystole") == ["raised", "cleared", "latched", "acknowledged"]


def test_an_alarm_acknowledged_while_active_stays_on_show_and_then_does_not_latch():
    log = alarms([*ARREST, press("acknowledge", 13)], block_s=1)
    assert shown(next(board for board in log.of(Board) if board.t == 15)) == ["asystole"]
    assert log.states("asystole") == ["raised", "acknowledged", "cleared"]


def test_latching_can_be_turned_off():
    assert alarms(ARREST, "alarms.latching=false").states("asystole") == ["raised", "cleared"]


def test_an_audio_pause_ends_by_itself_and_hides_no_alarm():
    log = alarms([*ARREST, press("pause_audio", 5.5)], "alarms.audio_pause_s=10", block_s=1)
    assert [board.t for board in log.of(Board) if board.audio_paused_until] == list(range(6, 16))
    assert "asystole" in log.raised()


def restarted(at, findings, until):
    """What a new manager says, when the old one died at `at` and nothing before `at + 1` can be had again."""
    board = alarms(findings, duration_s=at, block_s=1).of(Board)[-1]
    core = BedAlarms(Setup(BED, Settings(), start_s=at + 1, resume_s=at + 1))
    return Log(core.step([board, *(f for f in findings if at + 1 < f.t_emit <= until)], until))


def test_a_restarted_manager_keeps_an_active_alarm_without_raising_it_again():
    assert restarted(12, ARREST, 25).states("asystole") == ["cleared", "latched"]


def test_a_restarted_manager_keeps_a_latched_alarm():
    assert shown(restarted(20, ARREST, 25).of(Board)[-1]) == ["asystole"]


def test_a_restarted_manager_does_not_start_the_count_again():
    assert restarted(9, ARREST, 15).first("asystole").t_emit <= 12.2


def test_a_restart_raises_nothing_on_a_well_patient():
    assert restarted(9, beats(steady(52, 30)), 30).raised() == []


def test_limits_set_from_a_screen_take_effect_and_survive_a_restart():
    findings = [
        *beats(steady(110, 40)),
        Command(action="set_limits", t_emit=10, limits=AlarmSettings(hr_high=100)),
    ]
    assert 10 < alarms(findings, block_s=1).first("hr_high").t_emit < 11
    later = restarted(20, findings, 40)
    assert (later.states("hr_high"), later.of(Board)[-1].limits.hr_high) == ([], 100)
