"""What must hold when the monitor's own parts fail, in virtual time."""

import pytest
from msgspec.structs import replace

from bedside import monitor, registry
from bedside.plan import Plan
from bus.conditions import Kind
from bus.faults import KINDS, Fault
from bus.messages import Alarm, Beat, Status
from bus.topics import LOGGED
from bus.truth import Truth
from simulator.patient.script import State
from tests.cases import Log, script

WELL = script(fs=250)
ARREST = script(State(), (12, State(rhythm="asystole")), (24, State()), fs=250)  # the last beat is at 11.65 s
BUS_FAULTS = [name for name, kind in KINDS.items() if kind.where == "bus"]


def suffer(patient, duration_s, *faults, seed=0):
    plan = Plan(patients=(patient,), duration_s=duration_s)
    playbacks = plan.open()
    return Log(monitor.messages(replace(plan.run(playbacks), faults=faults, seed=seed), playbacks))


def physiological(log):
    return [(a.condition, a.state) for a in log.of(Alarm) if a.kind is Kind.PHYSIOLOGICAL]


@pytest.mark.parametrize("kind", ["kill", "freeze"])
@pytest.mark.parametrize("target", registry.PROCESSES)
def test_a_process_that_fails_is_announced_and_replaced_and_no_beat_is_lost(kind, target):
    log = suffer(WELL, 24, Fault(at=12, kind=kind, target=target))
    assert 12 <= log.first("service_down").t_emit <= 15
    assert log.states("service_down") == ["raised", "cleared"]
    assert [s.state for s in log.of(Status) if s.service == target] == ["up", "down", "up"]
    assert physiological(log) == []
    assert log.beat_times() == pytest.approx(suffer(WELL, 24).beat_times(), abs=0.01)
    assert max(beat.t_emit - beat.t for beat in log.of(Beat)) < 10


@pytest.mark.parametrize(
    "fault",
    [
        *(
            Fault(at=12.65, kind="kill", target=target)
            for target in ("rpeak", "alarms", "replayer", "broker")
        ),
        *(
            Fault(at=12.65, kind="drop", target=target, probability=0.05)
            for target in ("rpeak", "alarms", "broker")
        ),
    ],
    ids=lambda fault: f"{fault.kind} {fault.target}",
)
def test_an_arrest_just_before_a_fault_is_announced_as_soon_as_without_it(fault):
    assert suffer(ARREST, 18, fault).timing("asystole").elapsed_s < 5


@pytest.mark.parametrize("at", [15.8, 18, 24.2, 27], ids=["raising", "active", "clearing", "latched"])
def test_an_alarm_is_logged_once_across_a_restart_of_the_manager(at):
    log = suffer(ARREST, 32, Fault(at=at, kind="kill", target="alarms"))
    assert physiological(log) == physiological(suffer(ARREST, 32))


def test_a_restarted_manager_reports_its_own_outage_once_and_on_no_bed():
    log = suffer(ARREST, 24, Fault(at=15.8, kind="kill", target="alarms"))
    assert [a.bed for a in log.of(Alarm) if (a.condition, a.state) == ("service_down", "raised")] == [None]


def test_an_alarm_survives_the_loss_of_the_manager_and_the_broker_together():
    log = suffer(ARREST, 32, *(Fault(at=18, kind="kill", target=target) for target in ("alarms", "broker")))
    assert log.states("asystole") == ["raised", "cleared", "latched"]


@pytest.mark.parametrize("kind", BUS_FAULTS)
def test_no_bus_fault_loses_or_invents_an_alarm(kind):
    log = suffer(ARREST, 32, Fault(at=10, kind=kind, target="broker", probability=0.3, rate=100))
    assert log.states("asystole") == ["raised", "cleared", "latched"]
    assert {condition for condition, _ in physiological(log)} <= {"asystole", "pause"}


@pytest.mark.parametrize(
    "noise",
    [
        Fault(at=13.7, kind="partition", target="broker"),
        Fault(at=13.7, kind="partition", target="alarms"),
        Fault(at=13.7, kind="delay", target="broker", seconds=2.5),
        Fault(at=11.5, kind="delay", target="broker", seconds=1.4),
        Fault(at=13.5, kind="slow", target="alarms", seconds=2.5),
    ],
    ids=lambda fault: f"{fault.kind} {fault.target} {fault.at}",
)
def test_no_second_fault_puts_off_word_of_a_frozen_service(noise):
    log = suffer(WELL, 17, Fault(at=12, kind="freeze", target="rpeak"), noise)
    assert 12 <= log.first("service_down").t_emit <= 14.5


def test_a_crash_loop_backs_off_and_stays_alarmed():
    log = suffer(WELL, 36, Fault(at=6, kind="crash_loop", target="rpeak", duration=20))
    deaths = [status.t for status in log.of(Status) if status.state == "down"]
    assert deaths[-1] - deaths[-2] > 4 * (deaths[1] - deaths[0])
    assert log.states("service_down") == ["raised", "cleared"]
    assert (log.first("service_down", "cleared").t > 26, physiological(log)) == (True, [])


def test_the_same_seed_gives_the_same_log_and_another_seed_another():
    def logged(seed):
        fault = Fault(at=2, kind="drop", target="broker", probability=0.5)
        return [message for message in suffer(WELL, 10, fault, seed=seed) if isinstance(message, LOGGED)]

    assert logged(1) == logged(1) != logged(2)


@pytest.mark.parametrize("target", ["broker", "replayer", "rpeak", "alarms"])
def test_an_arrest_during_a_crash_loop_is_announced_as_soon_as_a_process_lives_and_no_sooner(target):
    log = suffer(ARREST, 24, Fault(at=12, kind="crash_loop", target=target, duration=6))
    back = log.of(Status)[-1]
    assert (back.service, back.state) == (target, "up")
    assert back.t_emit < log.first("asystole").t_emit < back.t_emit + 1
    assert log.timing("asystole").elapsed_s == pytest.approx(log.first("asystole").t_emit - 11.65, abs=0.01)


@pytest.mark.parametrize("kind", ["kill", "corrupt"])
@pytest.mark.parametrize("seed", range(3))
def test_an_arrest_is_logged_once_though_the_replayer_that_told_of_it_dies(kind, seed):
    target = "replayer" if kind == "kill" else "broker"  # so many heartbeats are lost that it is replaced
    log = suffer(ARREST, 23, Fault(at=9 + 2 * seed, kind=kind, target=target, probability=0.7), seed=seed)
    assert [truth.rhythm for truth in log.of(Truth)] == ["sinus", "asystole"]


def test_a_broker_replaced_during_a_partition_still_learns_of_the_run():
    faults = Fault(at=4, kind="partition", target="broker"), Fault(at=12, kind="kill", target="replayer")
    log = suffer(WELL, 20, *faults)
    assert (log.beat_times()[-1] > 19, log.states("service_down")[-1]) == (True, "cleared")
