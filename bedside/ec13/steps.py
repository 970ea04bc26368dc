"""Steps from 80 bpm: to standstill, to a low rate and to a high one. `bedside evaluate steps` shares them."""

from dataclasses import dataclass

from msgspec.structs import replace

from bedside.ec13.cases import RESTING_BPM, Bench, Case, Trial
from bedside.ec13.checks import SETTLED_S, Alarms, Responds
from bus.conditions import EC13_LIMIT_S
from simulator.patient.script import Script, State, Step
from simulator.patient.source import Patient

HR_LOW, HR_HIGH = 60.0, 100.0
"""The alarm limits of every trial."""
SPREAD_S = 3.0  # four beats, after which they fall on the alarm manager's ticks as they did before
_RATES_UNCONFIRMED = "the rates and the alarm limit"


@dataclass(frozen=True)
class Change:
    name: str
    rate: float
    condition: str

    def trials(self, phases: int) -> list[Trial]:
        return [
            Trial(label, script, Alarms((self.condition,), last_beat_s))
            for label, script, last_beat_s in self.patients(phases)
        ]

    def patients(self, phases: int) -> list[tuple[str, Script, float]]:
        """Each with its label, and the time of its last beat at the old rate."""
        made = []
        for phase in range(phases):
            # Two shapes alternate. A rate a hair off 80 slides the beats across samples, ticks and blocks.
            first = State(rhythm="sinus" if phase % 2 else "ec13", rate=RESTING_BPM + 0.5 * phase / phases)
            then = replace(first, rate=self.rate) if self.rate else State(rhythm="asystole")
            step = Step(SETTLED_S + SPREAD_S * phase / phases, then)
            script = Script(seed=phase, first=first, steps=(step,))
            last_beat_s = Patient(script).beats(0, step.at)[-1].t
            shape = "sinus beats" if phase % 2 else "test QRS"
            made.append((f"{shape}, step at {step.at:.2f} s", script, last_beat_s))
        return made


STANDSTILL = Change("standstill", 0, "asystole")
LOW = Change("40 bpm", 40, "hr_low")
HIGH = Change("120 bpm", 120, "hr_high")


def _case(name: str, then: str, change: Change, bench: Bench, unconfirmed: str = "") -> list[Case]:
    expected = f"{change.condition} within {EC13_LIMIT_S:g} s"
    return [
        Case(name, f"80 bpm, then {then}", expected, change.trials(bench.phases), unconfirmed=unconfirmed)
    ]


def standstill(bench: Bench) -> list[Case]:
    return _case("cardiac standstill", "nothing", STANDSTILL, bench)


def low_rate(bench: Bench) -> list[Case]:
    return _case("low rate", f"40; limit {HR_LOW:g}", LOW, bench, _RATES_UNCONFIRMED)


def high_rate(bench: Bench) -> list[Case]:
    return _case("high rate", f"120; limit {HR_HIGH:g}", HIGH, bench, _RATES_UNCONFIRMED)


def rate_response(bench: Bench) -> list[Case]:
    return [
        Case(
            f"rate response, {way}",
            f"80 bpm, then {change.rate:g}",
            "the time to show the new rate",
            [
                Trial(label, script, Responds(change.rate, t))
                for label, script, t in change.patients(bench.phases)
            ],
            kind="reported",
            makers=makers,
        )
        for way, change, makers in (
            ("up", HIGH, "Philips MP2 6.8 s; GE B20 6.9 s"),
            ("down", LOW, "Philips MP2 6.0 s; GE B20 8.2 s"),
        )
    ]
