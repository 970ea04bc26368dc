"""The latest retained message under each key."""

from collections.abc import Iterator

from bus.messages import Progress
from bus.topics import BY_KIND
from bus.wire import Envelope

_MAX_KEYS = 8192  # a few for each of 1024 beds


class Store:
    def __init__(self) -> None:
        self._latest: dict[str, Envelope] = {}

    def keep(self, envelope: Envelope) -> bool:
        """Whether it was kept."""
        if not BY_KIND[type(envelope.message)].retained:
            return False
        held = self._latest.get(envelope.key)
        if held is None and len(self._latest) >= _MAX_KEYS:
            return False
        # A copy that someone kept for a new broker may be older than what its sender has since said.
        if held and envelope.kept and envelope.message.t_emit <= held.message.t_emit:
            return False
        self._latest[envelope.key] = envelope
        return True

    def copies(self, to: str | None) -> Iterator[Envelope]:
        """With each `Progress` last, since a restarted service goes ahead once it has its own."""
        ordered = sorted(self._latest.values(), key=lambda envelope: isinstance(envelope.message, Progress))
        return (envelope._replace(to=to, kept=True, after=None) for envelope in ordered)
