import numpy as np
import pytest

from bus.messages import Claim
from bus.signals import Role
from services.apnea import SERVICE
from simulator.patient.script import Breathing, Script, State, Step
from simulator.patient.source import Patient
from tests.cases import Arrays, play
from tests.drive import drive
from tests.services.apnea.nights import dips
from tests.services.apnea.test_breathing import FS, chest

T = np.arange(900)


def claims(spo2):
    return [m for m in drive(SERVICE.make_core, {Role.SPO2: (1, spo2)}, block_s=60) if isinstance(m, Claim)]


def simulated(*steps, **fields):
    script = Script(first=State(), steps=tuple(Step(*step) for step in steps), **fields)
    return Patient(script).read(Role.SPO2, 0, 600)[0]


def test_20_s_without_a_breath_is_one_alarm_that_says_so():
    log = play(Arrays({Role.RESP: (FS, chest(15, 150, depths=[(60, 0), (100, 1)]))}))
    assert log.states("apnea") == ["raised", "cleared"]
    raised = log.first("apnea")
    assert raised.detail == "no breath"
    assert raised.t == pytest.approx(60, abs=3)
    assert raised.t_emit == pytest.approx(80, abs=3)
    assert 100 < log.first("apnea", "cleared").t_emit < 107


@pytest.mark.parametrize("level", [0, np.nan])
def test_a_short_pause_or_a_lost_signal_is_not_apnea(level):
    x = chest(15, 150, depths=[(60, level), (72 if level == 0 else 120, 1)])
    assert not [m for m in drive(SERVICE.make_core, {Role.RESP: (FS, x)}) if isinstance(m, Claim)]


def test_a_train_of_desaturations_is_one_alarm_that_says_so():
    log = play(Arrays({Role.SPO2: (1, dips(720, to_s=510))}))
    assert [alarm.detail for alarm in log.alarms("raised", "apnea")] == ["spo2 model"]
    assert 60 < log.first("apnea").t_emit <= 240
    assert 510 < log.first("apnea", "cleared").t_emit <= 661


def test_dropout_ends_the_models_claim():
    said = claims(np.r_[dips(420), np.zeros(120)])
    assert [(m.t_emit, m.holds) for m in said[-2:]] == [(445, True), (450, False)]


@pytest.mark.parametrize(("apnea_s", "recovery_s"), [(20, 25), (30, 30), (40, 40)])
def test_simulated_obstructive_apneas_raise_it_within_five_minutes(apnea_s, recovery_s):
    breathing = Breathing(apnea="obstructive", apnea_s=apnea_s, recovery_s=recovery_s)
    assert 60 < claims(simulated((60, State(breathing=breathing))))[0].t_emit <= 360


@pytest.mark.parametrize(
    "spo2",
    [
        np.full(900, 100),
        np.full(900, 85),
        97 + np.random.default_rng(0).integers(-1, 2, 900),
        96.5 + np.random.default_rng(0).normal(0, 0.3, 900),
        np.where(T < 130, 97, 76),
        *(np.clip(103 - slope * T, 60, 97) for slope in (0.02, 0.05, 0.1, 0.2)),
    ],
)
def test_a_steady_level_a_step_or_a_slow_fall_does_not_raise_it(spo2):
    assert not claims(spo2)


@pytest.mark.parametrize("at", range(10, 40, 5))
def test_an_arrest_does_not_raise_it_from_spo2(at):
    arrest = (at, State(rhythm="asystole"))
    assert not claims(simulated(arrest))
    assert not claims(simulated(arrest, (at + 10, State()), repeat_s=100))
