"""A virtual run with faults: the live run's own links, hosts and supervisor, all in memory."""

import itertools
import math
import signal
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter

from msgspec.structs import replace

from bedside import registry
from bedside.control import observer
from bedside.control.observer import Observer
from bedside.control.supervisor import Supervisor
from bus import virtual
from bus.link import Link
from bus.messages import Alarm, Message, Run, Status
from bus.network import Network, Port
from bus.runner import Runner
from bus.topics import LOGGED
from simulator import replayer
from simulator.playback import Playback

FINE_S = 0.2  # the step while anything is amiss, and so the grain of every delay that a fault causes
COARSE_S = 10.0
STARTUP_S = 0.4  # from a launch to its first heartbeat: about what a live process takes
_ROUNDS = 3  # in one step, for a request to be sent again and answered


class _Process:
    def __init__(self, pid: int, network: Network, make_runner: Callable[[Port], Runner] | None) -> None:
        """With no `make_runner`, it is the broker."""
        self.pid = pid
        self._network, self._make_runner = network, make_runner
        self._starts_at = network.wall + STARTUP_S if network.wall else 0.0
        self._runner: Runner | None = None
        self._started = self._stopped = self._dead = False

    @property
    def is_well(self) -> bool:
        return self._started and not (self._stopped or self._dead)

    @property
    def is_starting(self) -> bool:
        return not self._started and self._network.wall >= self._starts_at - 1e-9

    def poll(self) -> int | None:
        return -signal.SIGKILL if self._dead else None

    def send_signal(self, sig: int) -> None:
        if self._dead:
            return
        self._dead, self._stopped = sig == signal.SIGKILL, sig == signal.SIGSTOP
        if self._make_runner:
            if self._runner and self._dead:
                self._runner.link.close()
        elif self._dead:
            self._network.kill_broker()
        elif self._stopped:
            self._network.stop_broker()
        else:
            self._network.continue_broker()

    def turn(self) -> None:
        if self._dead or self._stopped or not (self._started or self.is_starting):
            return
        if not self._started and self._make_runner:
            self._runner = self._make_runner(Port(self._network, self.pid))
        elif not self._started:
            self._network.start_broker()
        self._started = True
        if self._runner:
            self._runner.turn()
        else:
            self._network.beat(self.pid)


class Sandbox:
    def __init__(
        self,
        run: Run,
        playbacks: Sequence[Playback],
        services: Sequence[str],
        also_reads: Sequence[type[Message]],
    ) -> None:
        self._run, self._playbacks, self._services = run, playbacks, services
        self._network = Network()
        self._pids = itertools.count(2)
        self._processes: dict[str, _Process] = {}
        self._said: list[Message] = []
        self._alarmed = False
        self._link = Link(Port(self._network, 1), observer.NAME, observer.reads(also_reads))
        supervisor = Supervisor(["broker", "replayer", *services], self._launch)
        self._observer = Observer(self._link, supervisor, services, self._take)

    def steps(self) -> Iterator[tuple[float, list[Message]]]:
        """As `monitor.steps`. What a fault made late has the time at which it came as its `t_emit`."""
        while not self._link.run:
            self._step(0.0)
        ticks, end = 0, self._run.duration_s
        while (now := self._network.wall) < end:
            yield now, self._said
            self._said = []
            ticks += self._stride(now)
            self._step(min(round(ticks * FINE_S, 6), end))
        yield end, self._said

    def _stride(self, now: float) -> int:
        """In fine steps: one while anything is amiss, and else up to just before the next fault."""
        well = all(process.is_well for process in self._processes.values()) and self._observer.through >= now
        due = [fault.at - FINE_S for fault in self._run.faults if now <= fault.end + FINE_S]
        return (
            max(math.floor((min([now + COARSE_S, *due]) - now) / FINE_S), 1)
            if well and not self._alarmed
            else 1
        )

    def _step(self, now: float) -> None:
        before, self._network.wall = self._network.wall, now
        arrived: list[Message] = []
        # A new process is heard before it has done any work, and live a crash loop kills it that soon.
        starting = any(process.is_starting for process in self._processes.values())
        for _ in range(1 if starting else _ROUNDS):
            self._network.carried_mail = False
            for process in self._processes.values():
                process.turn()
            arrived += self._link.poll(0)
            if not self._network.carried_mail:
                break
        dated, late = list[tuple[float, Message]](), set[tuple[type, str | None]]()
        for message in sorted(arrived, key=virtual.order):
            stream = (type(message), message.bed)  # what follows a late one must not overtake it
            if isinstance(message, LOGGED) and (
                stream in late or (before and message.t_emit < before - 1e-6)
            ):
                late.add(stream)
            dated.append((now if stream in late else message.t_emit, message))
        for seen, message in sorted(dated, key=itemgetter(0)):
            self._observer.hear(message, seen)
        self._observer.tick()

    def _take(self, message: Message, seen: float) -> None:
        if isinstance(message, Alarm) and message.bed is None and message.state in ("raised", "cleared"):
            self._alarmed = message.state == "raised"
        if seen != message.t_emit:
            message = replace(message, t_emit=seen)
        self._said.append(replace(message, pid=None) if isinstance(message, Status) else message)

    def _launch(self, name: str) -> _Process:
        def make_runner(port: Port) -> Runner:
            if name == "replayer":
                return replayer.runner(port, self._run, self._playbacks, [*self._services, observer.NAME])
            return Runner.of(registry.load(name, registry.stand_in(name, self._run.settings)), port)

        self._processes[name] = _Process(
            next(self._pids), self._network, None if name == "broker" else make_runner
        )
        return self._processes[name]
