"""What only the simulator knows. It is for the referee: the import rules keep it from every service."""

from bus.messages import Message, Reading


class Truth(Message, frozen=True, kw_only=True):
    """The patient changed, and `t` is the true onset.

    One comes at each step, and its `t` is the last beat of the old rhythm. Another comes when a pacemaker
    first fails in some way: it adds that failure to `shows`, and its `t` is the spike, failed or missing. So
    each condition is timed from the first of these that calls for it.
    """

    rhythm: str
    rate: Reading
    """The mean of the ventricular beats a minute that the state produces; 0 with no organised beats."""
    shows: tuple[str, ...] = ()
    """The rhythm conditions that the state truly is, such as `vfib`. Those of rate follow from `rate`."""
    regular: bool = True
    """Every R-R interval is within about a tenth of the mean."""


class Amendment(Message, frozen=True, kw_only=True):
    """To the replayer: a bed's whole script and signal faults as JSON, with what an instructor has added."""

    script: str | None
    faults: str
