import numpy as np
import pytest

from bus.signals import Role
from tests.services.alarms.rig import alarms


def spo2(*spans, fs=1.0):
    """Each span is (percent, seconds)."""
    values = np.concatenate([np.full(round(seconds * fs), value) for value, seconds in spans])
    return alarms(signals={Role.SPO2: (fs, values)})


@pytest.mark.parametrize("fs", [0.25, 1, 16])
def test_under_90_for_10_s_is_low_and_under_80_for_20_s_is_a_desat(fs):
    log = spo2((97, 20), (78, 40), (97, 20), fs=fs)
    assert [(a.condition, a.t, a.t_emit) for a in log.alarms()] == [("spo2_low", 20, 30), ("desat", 20, 40)]
    assert log.first("desat", "cleared").t == 62
    assert (log.vitals_at(19).spo2, log.vitals_at(20).spo2, log.vitals_at(20).hr) == (97, 78, None)


def test_a_short_dip_and_a_value_at_the_limit_raise_nothing():
    assert spo2((97, 10), (85, 9), (90, 60)).raised() == []


def test_a_reading_that_flickers_at_the_limit_is_one_alarm():
    assert spo2((97, 10), *[(89, 12), (90, 6), (91, 5)] * 8).states("spo2_low") == ["raised"]


@pytest.mark.parametrize("marker", [np.nan, 0, 127])
def test_dropout_is_a_lost_signal_and_never_a_desaturation(marker):
    log = spo2((97, 10), (marker, 40), (97, 10))
    assert [(a.condition, a.t, a.detail) for a in log.alarms()] == [("signal_lost", 10, "spo2")]
    assert (log.vitals_at(11).spo2, log.first("signal_lost", "cleared").t) == (None, 50)


def test_a_flickering_probe_does_not_hold_back_the_alarm():
    assert spo2((97, 10), *[(85, 4), (np.nan, 1)] * 6).first("spo2_low").t_emit == 20


def test_a_signal_that_was_never_there_raises_nothing():
    assert spo2((np.nan, 60)).raised() == []


def test_any_other_signal_that_stops_is_named():
    pleth = np.r_[np.zeros(500), np.full(500, np.nan)]
    assert alarms(signals={Role.PLETH: (50, pleth)}).first("signal_lost").detail == "pleth"


@pytest.mark.parametrize("block_s", [1, 200])
def test_a_desat_goes_on_as_the_patient_sinks_under_50(block_s):
    sinking = np.r_[np.linspace(97, 35, 63), np.full(30, 35)]
    log = alarms(signals={Role.SPO2: (1, sinking)}, block_s=block_s)
    assert (log.raised(), log.states("desat")) == (["spo2_low", "desat"], ["raised"])
    assert log.vitals_at(90).spo2 == 35
