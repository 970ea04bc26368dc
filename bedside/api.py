"""Scenarios from Python, as from a pytest test. See docs/scenarios.md."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from bedside.scenario import judging, reading
from bedside.scenario.judging import Result
from bedside.settings import build


def run(
    scenario: str | PathLike[str] | Mapping[str, Any],
    *,
    live: bool = False,
    settings: Mapping[str, Any] | None = None,
) -> Result:
    """Play a scenario and judge it. Raises `BadInput` for a bad one, and prints nothing.

    It is a path, a shipped scenario's name, TOML text of more than one line, or a dict like the parsed file.
    `settings` are by dotted name, and override the scenario's own.
    """
    if isinstance(scenario, Mapping):
        chosen = reading.build(dict(scenario), "scenario")
    elif isinstance(scenario, str) and "\n" in scenario:
        chosen = reading.parse(scenario)
    else:
        chosen = reading.load(Path(scenario))
    given = [("settings", key, value) for key, value in (settings or {}).items()]
    return judging.play(chosen.played_with(build(given, chosen.plan.settings)), live=live)
