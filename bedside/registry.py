"""The monitor's services. Each is imported only where it runs, so that a restart is quick."""

import dataclasses
import importlib
from functools import partial
from typing import TYPE_CHECKING

from bus.errors import BadInput

if TYPE_CHECKING:
    from bus.service import Service
    from bus.settings import Settings

DETECTORS = ("rpeak", "pacer", "pwave", "apnea", "bci")
"""These can be replaced, or spread over processes."""
SERVICES = (*DETECTORS, "alarms")
"""Each comes after those that it reads from."""
PROCESSES = ("broker", "replayer", *SERVICES)

PROGRAM = "exec:"
"""How a stand-in starts that is a command line, and not a class."""


def stand_in(name: str, settings: "Settings") -> str:
    """What the user has put in the service's place, if anything."""
    return getattr(settings.services, name, "")


def is_program(name: str, settings: "Settings") -> bool:
    return stand_in(name, settings).startswith(PROGRAM)


def load(name: str, instead: str = "") -> "Service":
    service: Service = importlib.import_module(f"services.{name}").SERVICE
    if not instead:
        return service
    if instead.startswith(PROGRAM):
        raise BadInput(f"services.{name}: a program can join only a live run. Add --live, or name a class.")
    from bedside import standin

    standin.find(instead)
    return dataclasses.replace(service, make_core=partial(standin.StandIn, instead), together=False)
