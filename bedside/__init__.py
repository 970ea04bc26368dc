"""What a user calls: the command line, the Python API, the supervisor, the referee and evaluation.

May import all. The public API is `run`, `Result` and `BadInput`; every module is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bedside.api import run
    from bedside.scenario.judging import Result
    from bus.errors import BadInput

__all__ = ["BadInput", "Result", "run"]

_HOMES = {"run": "bedside.api", "Result": "bedside.scenario.judging", "BadInput": "bus.errors"}


def __getattr__(name: str) -> Any:
    """Imported on first use, since every process of a run starts by importing this package."""
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(importlib.import_module(_HOMES[name]), name)
