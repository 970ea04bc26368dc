"""The monitor's services. Each is imported only where it runs, so that a restart is quick."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bus.service import Service

SERVICES = ("rpeak", "pacer", "pwave", "apnea", "bci", "alarms")
"""Each comes after those that it reads from."""

PROCESSES = ("broker", "replayer", *SERVICES)


def load(name: str) -> "Service":
    service: Service = importlib.import_module(f"services.{name}").SERVICE
    return service
