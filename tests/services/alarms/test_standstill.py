import pytest

from bus.messages import Outage
from tests.services.alarms.rig import alarms, beats, lead_off, steady

WELL = beats(steady(80, 9))  # the last at 9.5 s


def test_no_beat_for_4_s_is_asystole_and_a_rate_of_zero():
    log = alarms(WELL, duration_s=30)
    assert log.raised() == ["pause", "asystole"]
    assert log.first("asystole").t == 9.5
    assert 13.5 <= log.first("asystole").t_emit <= 13.9
    assert log.vitals_at(14).hr == 0


def test_a_line_that_is_flat_from_the_start_is_asystole():
    assert alarms([], duration_s=5).raised() == ["asystole"]


def test_recovery_from_an_arrest_raises_nothing_more():
    log = alarms(beats([*steady(80, 9), 12, *steady(80, 20)]))
    assert log.raised() == ["pause", "asystole"]
    assert log.states("asystole") == ["raised", "cleared", "latched"]
    assert log.states("pause") == ["raised", "outranked", "cleared"]


@pytest.mark.parametrize(("gap_s", "raised"), [(2.4, []), (2.55, ["pause"]), (3.5, ["pause"])])
def test_a_pause_is_2_5_s_without_a_beat(gap_s, raised):
    assert alarms(beats([*steady(80, 9), gap_s, *steady(80, 9)])).raised() == raised


def test_a_very_slow_heart_is_one_pause_and_not_many():
    assert alarms(beats(steady(20, 60))).states("pause") == ["raised"]


def test_a_lead_that_comes_off_is_a_technical_alarm_and_nothing_else():
    log = alarms([*WELL, *lead_off(10, 30), *beats(steady(80, 10), start_s=30.7)])
    assert log.raised() == ["lead_off"]
    assert log.first("lead_off").t_emit < 12 < 30 < log.first("lead_off", "cleared").t_emit < 32
    assert (log.vitals_at(20).hr, log.vitals_at(35).hr) == (None, 80)


def test_a_short_gap_does_not_restart_the_count():
    assert alarms([*WELL, *lead_off(12.5, 13)], duration_s=20).first("asystole").t_emit <= 14.8


def test_gaps_that_hold_back_asystole_raise_a_technical_alarm_in_time():
    gaps = [status for second in range(10, 30) for status in lead_off(second, second + 0.6)]
    assert alarms([*WELL, *gaps], duration_s=30).first("lead_off").t_emit <= 19.5


def test_a_lead_that_comes_off_does_not_end_an_arrest():
    assert alarms([*WELL, *lead_off(15, 25)], duration_s=35).states("asystole") == ["raised"]


def outage(start, stop):
    return [Outage(service="rpeak", missing=t == start, t=t, t_emit=t) for t in (start, stop)]


def test_a_detector_that_does_not_advance_is_never_asystole():
    log = alarms([*WELL, *outage(10, 25), *beats(steady(80, 10), start_s=25.9)])
    assert (log.raised(), log.vitals_at(20).hr) == (["signal_lost"], None)


def test_an_arrest_is_counted_on_across_a_restart_of_the_detector():
    assert alarms([*WELL, *outage(10.5, 12)], duration_s=20).first("asystole").t_emit <= 15.8
