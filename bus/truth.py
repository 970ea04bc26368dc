"""What only the simulator knows. It is for the referee: the import rules keep it from every service."""

from bus.messages import Message, Reading


class Truth(Message, frozen=True, kw_only=True):
    """The patient changed. `t` is the last beat of the old rhythm."""

    rhythm: str
    rate: Reading
    """Ventricular beats a minute; 0 in standstill."""
