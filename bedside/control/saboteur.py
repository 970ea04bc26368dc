"""Process faults, as signals to whatever process the supervisor has for the target."""

import signal
from collections.abc import Iterable

from bedside.control.supervisor import Process, Supervisor
from bus.faults import KINDS, Fault

_BREATH_S = 0.25  # how long a slow process runs between its stops


class Saboteur:
    def __init__(self, supervisor: Supervisor) -> None:
        self._supervisor = supervisor
        self._faults: list[Fault] = []
        self._frozen: list[tuple[float, Process]] = []
        self._stopped: set[Process] = set()

    def add(self, faults: Iterable[Fault]) -> None:
        self._faults += [fault for fault in faults if KINDS[fault.kind].where == "process"]

    def call_off(self, now: float) -> None:
        self._faults = [fault for fault in self._faults if fault.at <= now]

    def tick(self, now: float) -> None:
        self._frozen = [(until, process) for until, process in self._frozen if until > now]
        stopped = set()
        for fault in [fault for fault in self._faults if fault.at <= now]:
            once = fault.kind in ("kill", "freeze")
            process = self._supervisor.process(fault.target)
            if not once and now >= fault.end:
                self._faults.remove(fault)
            elif process:  # one that is down already is struck when it is back
                if once:
                    self._faults.remove(fault)
                if fault.kind == "freeze":
                    self._frozen.append((now + fault.value("duration"), process))
                elif fault.kind != "slow":
                    process.send_signal(signal.SIGKILL)
                elif (now - fault.at) % (fault.value("seconds") + _BREATH_S) < fault.value("seconds"):
                    stopped.add(process)
        stopped |= {process for _, process in self._frozen}
        for process in stopped ^ self._stopped:
            process.send_signal(signal.SIGSTOP if process in stopped else signal.SIGCONT)
        self._stopped = stopped
