"""Finds a decoder's channels among a recording's, by name."""

import re
from collections.abc import Sequence

from bus.errors import BadInput
from bus.signals import Signal
from services.bci.bands import MIN_RATE_HZ


def key(name: str) -> str:
    """The same for `C3`, `c3..` and `EEG C3-Ref`."""
    return re.sub(r"^eeg[ _-]+|-ref$", "", name.casefold().strip(" ."))


def rows(place: str, signal: Signal, names: Sequence[str]) -> list[int]:
    """Where each of `names` is in `signal`, which may have other channels too."""
    if signal.fs < MIN_RATE_HZ:
        raise BadInput(
            f"{place}: its EEG at {signal.fs:g} Hz cannot hold the beta rhythm. "
            f"Record it at {MIN_RATE_HZ:g} Hz or more."
        )
    held = [channel.name for channel in signal.channels]
    keys = [key(name) for name in held]
    if missing := [name for name in names if key(name) not in keys]:
        raise BadInput(
            f"{place}: the decoder needs the EEG channels {', '.join(missing)}, and there are only "
            f"{', '.join(held)}. Record those too, or train with --signal NAME=ignore for each."
        )
    if twice := [name for name in names if keys.count(key(name)) > 1]:
        raise BadInput(
            f"{place}: more than one EEG channel is named {', '.join(twice)}. "
            "Leave the others out with --signal NUMBER=ignore."
        )
    return [keys.index(key(name)) for name in names]
