"""A simulated patient steps from sinus rhythm into each other one, under the whole monitor."""

import pytest

from bus.conditions import CONDITIONS, EC13_LIMIT_S, Kind
from bus.messages import Timing
from bus.signals import Role
from simulator.faults.source import Faulty, SignalFault
from simulator.patient.rhythms import RHYTHMS
from simulator.patient.script import State
from simulator.patient.source import Patient
from tests.cases import play, script

STEP_S = 20
SINUS_RR_S = 0.75  # the limit runs from the last beat, which is up to this long before the step
TECHNICAL = [name for name, row in CONDITIONS.items() if row.kind is Kind.TECHNICAL]
EVERY_SIGNAL = (Role.ECG, Role.PLETH, Role.ABP, Role.RESP, Role.SPO2)
EITHER = {"torsades": {"vtach", "vfib"}, "vfib_fine": {"vfib", "asystole"}}
SLOW_TO_SHOW = ("afib", "pea")


def stepping_into(rhythm, **fields):
    return script(State(), (STEP_S, State(rhythm=rhythm)), **{"fs": 250, **fields})


def check(name, **fields):
    row = RHYTHMS[name]
    log = play(stepping_into(name, **fields), STEP_S + (70 if name in SLOW_TO_SHOW else 30))
    raised = set(log.raised())
    assert set(row.raises) <= raised <= {*row.raises, *row.may_raise}
    assert name not in EITHER or raised & EITHER[name]
    assert all(alarm.t_emit > STEP_S for alarm in log.alarms())
    assert [timing.condition for timing in log.of(Timing) if timing.verdict == "miss"] == []


@pytest.mark.parametrize("name", RHYTHMS)
def test_each_rhythm_raises_its_alarms_in_time_and_no_others(name):
    check(name)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", RHYTHMS)
def test_so_does_each_in_other_people_with_every_signal(name, seed):
    check(name, seed=seed, variety=1.0, fs=500, signals=EVERY_SIGNAL)


def raised_in_time(arrest, signals, kind, hz=None):
    patient = Patient(stepping_into(arrest, signals=signals))
    fault = SignalFault(kind, at=STEP_S, duration=30, hz=hz)
    return set(play(Faulty(patient, [fault]), STEP_S + EC13_LIMIT_S - SINUS_RR_S).raised())


with_and_without_pulse = pytest.mark.parametrize("signals", [(Role.ECG,), EVERY_SIGNAL], ids=["ecg", "pulse"])
each_arrest = pytest.mark.parametrize("arrest", ["asystole", "vfib"])


@with_and_without_pulse
@each_arrest
@pytest.mark.parametrize(
    ("kind", "hz"), [("motion", None), ("electrosurgery", None), ("cpr", 95 / 60), ("cpr", None)]
)
def test_an_arrest_under_an_artefact_raises_its_alarm_or_a_technical_one(arrest, signals, kind, hz):
    assert raised_in_time(arrest, signals, kind, hz) & {arrest, *TECHNICAL}
