"""A ward whose detector is spread over two processes, on a bus in memory."""

import dataclasses

from bedside import registry
from bedside.plan import Plan
from bus.link import Link
from bus.messages import Alarm, Beat
from bus.network import Network, Port
from bus.runner import Runner
from simulator import replayer
from simulator.patient.script import State
from tests.cases import Log, play, script

PATIENTS = tuple(
    script(State(rate=70 + 10 * n), (4, State(rhythm="asystole")), name=str(n), fs=250) for n in range(3)
)


def ward(seconds, second_share_stops_at=None):
    network = Network()
    network.start_broker()
    plan = Plan(patients=PATIENTS, duration_s=seconds)
    playbacks = plan.open()
    runners = {
        "replayer": replayer.runner(Port(network, 1), plan.run(playbacks), playbacks, registry.SERVICES)
    }
    for name in ("rpeak 1/2", "rpeak 2/2", *registry.SERVICES[1:]):
        service = dataclasses.replace(registry.load(name.split()[0]), name=name)
        runners[name] = Runner.of(service, Port(network, 1))
    log, link = Log(), Link(Port(network, 1), "log", (Alarm, Beat))
    for tick in (0, 0, *range(2 * seconds + 1)):
        network.wall = tick / 2
        if network.wall == second_share_stops_at:
            del runners["rpeak 2/2"]
        for runner in runners.values():
            runner.turn()
        log += link.poll(0)
    return log


def test_shares_together_find_what_one_process_finds():
    log = ward(10)
    for patient in PATIENTS:
        for kind in (Beat, Alarm):
            assert [m for m in log.of(kind) if m.bed == patient.name] == play(patient, 10).of(kind) != []


def test_a_share_that_stops_is_announced_and_blinds_only_its_own_beds():
    log = ward(14, second_share_stops_at=3)
    assert "rpeak 2/2" in log.first("service_down").detail
    assert {alarm.bed for alarm in log.alarms(condition="asystole")} == {"0", "2"}
