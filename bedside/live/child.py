"""A process that the supervisor starts: `BUS NAME LIFELINE [ARGUMENT...]`.

It does as `bedside service` does, without the time that the command line takes to import.
"""

import shutil
import sys

from bedside import entry
from bedside.live import stopping


def _serve(bus: str, name: str, lifeline: str, *arguments: str) -> None:
    orphaned = stopping.follow(int(lifeline))

    from bedside.live import process
    from bus.address import Address

    address = Address.parse(bus)
    if name == "broker":
        process.broker(address)
        if orphaned.is_set():
            shutil.rmtree(bus, ignore_errors=True)  # the supervisor no longer can
    elif name == "dashboard":
        process.dashboard(address)
    elif name == "replayer":
        from bedside.live import handover

        descriptor, *peers = arguments
        plan, opened = handover.take(int(descriptor))
        process.replayer(address, plan, plan.open(opened), peers)
    else:
        process.service(address, name, *arguments)


if __name__ == "__main__":
    entry.run(lambda: _serve(*sys.argv[1:]))
