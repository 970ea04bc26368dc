"""The whole monitor in virtual time, from samples to alarms."""

import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bedside import demo, monitor
from bedside.evaluation import steps
from bedside.plan import Plan
from bus.settings import AlarmSettings, Settings
from bus.signals import Role
from bus.topics import LOGGED
from simulator.patient.script import State
from tests.cases import Arrays, ecg_of, play, script

ARREST = script(State(), (12, State(rhythm="asystole")), (22, State(rate=130)))


def test_the_three_steps_meet_their_times_in_every_phase():
    report = steps.evaluate(Settings(), phases=12, live=False)
    assert [
        (row["raised"], row["worst"] <= limit)
        for row, limit in zip(report.tables[0].rows, (4.5, 6, 5), strict=True)
    ] == [("12 of 12", True)] * 3


def test_the_steps_fail_a_slower_monitor():
    assert not steps.evaluate(Settings(alarms=AlarmSettings(asystole_s=5)), phases=1, live=False).passed


@pytest.mark.parametrize("rate", [55, 80, 115])
@pytest.mark.parametrize("fs", [50, 250, 2000])
def test_a_healthy_patient_raises_nothing(rate, fs):
    log = play(script(State(rate=rate, variability=0.03), fs=fs), 20)
    assert log.raised() == []
    assert log.vitals_at(15).hr == pytest.approx(rate, abs=2)


@settings(max_examples=6)
@given(st.floats(0.02, 20))
def test_the_log_is_the_same_for_any_block_size(block_s):
    def logged(block_s):
        return [message for message in play(ARREST, 32, block_s=block_s) if isinstance(message, LOGGED)]

    assert logged(block_s) == logged(60)


@pytest.mark.parametrize("value", [np.nan, 5.0], ids=["missing", "at the rail"])
def test_a_lead_off_is_not_asystole(value):
    ecg = ecg_of(script(), 40)
    ecg[:, 5000:12_500] = value
    log = play(Arrays({Role.ECG: (500, ecg)}, rails=(-5.0, 5.0)))
    assert log.raised() == ["lead_off"]
    assert log.vitals_at(35).hr == 80


def test_a_flat_line_is_asystole():
    ecg = ecg_of(script(), 20)
    ecg[:, 5000:] = 0
    assert play(Arrays({Role.ECG: (500, ecg)})).raised() == ["pause", "asystole"]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_length_of_a_run():
    plan = Plan(patients=demo.scenario(1, seed=1).plan.patients, duration_s=3 * 3600)
    playbacks = plan.open()
    process = psutil.Process()
    held = [process.memory_info().rss for _ in monitor.steps(plan.run(playbacks), playbacks)]
    assert max(held[-30:]) - max(held[30:60]) < 20 * 2**20  # the ECG alone of those two hours is 27 MiB
