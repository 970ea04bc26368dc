"""A case is one line of the report: trials of one kind, over the corners of a range and over phases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeVar

from bedside.ec13.checks import Check
from simulator.bench.stimulus import Qrs, Stimulus, Train
from simulator.patient.script import Script

Variant = TypeVar("Variant")

RESTING_BPM = 80.0
_SLIP = 1.0007  # of a rate: 80 a minute would otherwise put every wave at one place between two samples


@dataclass(frozen=True)
class Trial:
    label: str
    stimulus: Stimulus | Script
    check: Check
    size_mv: float = 0.0
    """Of the interference, in a case that finds how much is tolerated."""


@dataclass(frozen=True)
class Case:
    name: str
    stimulus: str
    expected: str
    trials: Sequence[Trial]
    kind: Literal["judged", "reported", "tolerated"] = "judged"
    """The last two give a figure that the standard sets no limit on."""
    unconfirmed: str = ""
    """Which of its figures could not be checked against a published source."""
    stand_in: str = ""
    """What is played in place of the standard's own waveform."""
    makers: str = ""
    """What makers publish for their monitors."""
    not_run: str = ""
    """Why it has no trials."""


@dataclass(frozen=True)
class Bench:
    """What the rows make their cases from."""

    phases: int
    figures: Path | None = None
    """The folder of the recorded figures."""

    def trials(self, variants: Sequence[Variant], make: Callable[[Variant, float], Trial]) -> list[Trial]:
        """Every variant, and round again until there are `phases`. Each has its own phase, from 0 to 1."""
        count = max(self.phases, len(variants))
        return [make(variants[number % len(variants)], number / count) for number in range(count)]


def slipping(rate: float) -> float:
    return rate * _SLIP


def beating(wave: Qrs, phase: float, rate: float = RESTING_BPM, until_s: float | None = None) -> Train:
    """`phase` moves it through one whole second, the period of the display."""
    return Train(wave, slipping(rate), 0.5 + phase, until_s)


def seed(phase: float) -> int:
    return round(1e6 * phase)
