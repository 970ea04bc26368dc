"""Which channel plays which role: first what the user says, then what the names say."""

from collections.abc import Sequence
from dataclasses import dataclass

from bus.errors import BadInput
from bus.signals import Role
from simulator.readers.options import Choice, listing, named_channels
from simulator.readers.roles import is_heart_rate, may_be_ecg, role_of
from simulator.readers.store import Label


@dataclass(frozen=True)
class Part:
    """A channel's role, before its rate and samples have been looked at."""

    role: Role
    unit: str
    """As the user gave it, or empty."""
    chosen: bool = False
    note: str = ""
    """What to tell the user, if the role is a guess."""


def cast(place: str, labels: Sequence[Label], choices: Sequence[Choice]) -> dict[int, Part]:
    """The part of each channel that has one, by its number. Those that the user named come first."""
    named = named_channels(place, choices, labels)
    parts = {n: Part(choice.role, choice.unit, chosen=True) for n, choice in named.items() if choice.role}
    free = [label for label in labels if label.number not in named]
    for choice in choices:
        if choice.channel is None:
            taken = _candidates(place, choice, free)
            free = [label for label in free if label not in taken]
            if choice.role:
                parts |= {label.number: Part(choice.role, choice.unit, chosen=True) for label in taken}
    parts |= {label.number: Part(role, "") for label in free if (role := role_of(label))}
    parts |= _guesses(free, {part.role for part in parts.values()})
    if not parts:
        raise nothing_to_monitor(place, labels)
    return parts


def nothing_to_monitor(place: str, labels: Sequence[Label], reason: str = "") -> BadInput:
    return BadInput(
        f"{place}: found nothing to monitor.{reason and ' '}{reason} The channels are: {listing(labels)}. "
        f"Name one with --signal CHANNEL=ROLE[:UNIT], where ROLE is one of {', '.join(Role)}."
    )


def _candidates(place: str, choice: Choice, free: Sequence[Label]) -> Sequence[Label]:
    """What a bare `--signal ROLE` stands for: the channels of that name, or else the only unknown one."""
    if choice.role and (alike := [label for label in free if role_of(label) is choice.role]):
        return alike
    unknown = free if len(free) == 1 else [label for label in free if role_of(label) is None]
    if len(unknown) != 1:
        raise BadInput(
            f"{place}: --signal {choice.given} does not say which channel. "
            f"Write --signal CHANNEL={choice.given} with one of: {listing(free)}."
        )
    return unknown


def _guesses(free: Sequence[Label], roles: set[Role]) -> dict[int, Part]:
    """Parts for channels whose company leaves one plausible reading."""
    if not roles:
        role, why, guessed = Role.ECG, "ECG, by the unit mV", list(filter(may_be_ecg, free))
    elif roles == {Role.SPO2}:
        role, why, guessed = Role.PULSE, "the oximeter's pulse", list(filter(is_heart_rate, free))
    else:
        return {}
    note = f"took {', '.join(map(str, guessed))} for {why}; --signal CHANNEL=ignore leaves one out"
    return {label.number: Part(role, "", note=note) for label in guessed}
