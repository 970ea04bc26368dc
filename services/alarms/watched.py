"""The services that the alarm manager watches, as one table."""

from typing import NamedTuple


class Watched(NamedTuple):
    after: tuple[str, ...]
    """It stops when any of these does, through no fault of its own."""
    awaited: bool = True
    """Alarms rest on what it says, so the rules wait for it."""


WATCHED = {
    "replayer": Watched(()),
    "rpeak": Watched(("replayer",)),
    "pacer": Watched(("replayer", "rpeak")),
    "apnea": Watched(("replayer",)),
    "bci": Watched(("replayer",)),
    "pwave": Watched(("replayer", "rpeak"), awaited=False),
}
