"""`--signal` and `--rate`: what the user says where the file leaves it open."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from bus.errors import BadInput, unknown
from bus.signals import Role
from simulator.readers import limits, units
from simulator.readers.store import Label

IGNORE = "ignore"
TIME = "time"
_USES = (*Role, TIME, IGNORE)
_TIME_UNITS = (*units.SECONDS, "sample")
RATE_TOLERANCE = 0.02  # a recorder's clock is out by less, and no two usual rates are this close


@dataclass(frozen=True)
class Choice:
    """One `--signal`."""

    given: str
    channel: str | None
    use: str
    """A role, `TIME` or `IGNORE`."""
    unit: str

    @property
    def role(self) -> Role | None:
        return None if self.use in {TIME, IGNORE} else Role(self.use)


def parse_choice(given: str) -> Choice:
    """Reads CHANNEL=ROLE[:UNIT], ROLE[:UNIT]=CHANNEL, ROLE=CHANNEL[:UNIT] or ROLE[:UNIT]."""
    left, equals, right = (part.strip() for part in given.rpartition("="))
    channel, (use, _, unit) = left, right.partition(":")
    if use.strip().lower() not in _USES and left.partition(":")[0].lower() in _USES:
        channel, (use, _, unit) = right, left.partition(":")
        if not unit and units.is_known(right.partition(":")[2]):
            channel, _, unit = right.partition(":")
    choice = Choice(given, channel if equals else None, use.strip().lower(), unit.strip())
    if choice.use not in _USES:
        raise BadInput(f"--signal {given}: {unknown('role', use, _USES)} Write CHANNEL=ROLE[:UNIT].")
    if choice.channel == "":
        raise BadInput(f"--signal {given}: the channel is missing. Write CHANNEL=ROLE[:UNIT].")
    if choice.unit and choice.use == TIME and units.canonical(choice.unit) not in _TIME_UNITS:
        raise BadInput(f"--signal {given}: {unknown('time unit', choice.unit, _TIME_UNITS)}")
    if choice.unit and choice.role and units.factor(choice.role, choice.unit) is None:
        allowed = units.SPELLINGS[choice.role]
        raise BadInput(f'--signal {given}: "{choice.unit}" is no unit of {choice.use}. Allowed: {allowed}.')
    return choice


def check_rate_option(rate: float | None) -> None:
    if rate is not None:
        limits.check_rate("--rate", rate)


def same_rate(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=RATE_TOLERANCE)


def listing(labels: Sequence[Label], most: int = 24) -> str:
    """The channels by number and name, as `--signal` takes them."""
    shown = ", ".join(f"{label.number} {label.name or '(no name)'}" for label in labels[:most])
    return shown + (f" and {len(labels) - most} more" if len(labels) > most else "")


def option(label: Label, use: str) -> str:
    """The `--signal` that gives `label` that use, ready to paste."""
    return f"--signal {label.number}={shlex.quote(use)}"


def find_channel(place: str, choice: Choice, labels: Sequence[Label]) -> Label:
    """The channel that `choice` names. A number is a place in the file before it is a name."""
    wanted = (choice.channel or "").casefold()
    found = [label for label in labels if str(label.number) == wanted] or [
        label for label in labels if wanted in _spellings(label)
    ]
    if len(found) != 1:
        cause = "several channels have that name, so give its number" if found else "there is no such channel"
        raise BadInput(f"{place}: --signal {choice.given}: {cause}. The channels are: {listing(labels)}.")
    return found[0]


def _spellings(label: Label) -> set[str]:
    forms = ("{}", "{} ({})", "{} [{}]", "{}({})", "{}[{}]", "{}_{}", "{} {}", "{}/{}")
    return {form.format(label.name, label.unit).casefold() for form in forms}


def named_channels(place: str, choices: Sequence[Choice], labels: Sequence[Label]) -> dict[int, Choice]:
    """The choices that name a channel, by its number, in the order given."""
    chosen: dict[int, Choice] = {}
    for choice in choices:
        if choice.channel is None:
            continue
        label = find_channel(place, choice, labels)
        earlier = chosen.setdefault(label.number, choice)
        if (earlier.use, earlier.unit) != (choice.use, choice.unit):
            raise BadInput(
                f"{place}: --signal {earlier.given} and --signal {choice.given} disagree about {label}. "
                "Give one of them."
            )
    return chosen
