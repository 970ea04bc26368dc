"""Sends each sample once its time has come. Positions follow from the run clock, so nothing can drift."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import msgspec

from bus.errors import BadInput
from bus.link import Link
from bus.messages import Heartbeat, Message, Progress, Run, samples
from bus.runner import TICK_S, Runner
from bus.transport import Transport
from bus.truth import Amendment, Truth
from simulator.amending import amended
from simulator.faults.source import SignalFault
from simulator.patient.script import Script
from simulator.playback import Playback

_MAX_VALUES = 2**18  # in one message: 1 MiB
_MAX_STEP_S = 60.0  # of signal in one tick, which bounds memory however far behind it is
# By the wall, for up to so many beds. A longer block costs less for each sample, and adds its length to the
# latency. Each ends where the alarm manager ticks, so that an alarm waits for no block.
_BLOCKS_S = ((128, TICK_S), (math.inf, 0.1))
_REPEAT_S = 15.0  # after a restart it sends this much again, since the last one's history died with it


class Replayer:
    name = "replayer"
    reads = (Amendment,)

    def __init__(
        self,
        playbacks: Sequence[Playback],
        joined_s: float = 0.0,
        resume_s: float | None = None,
        *,
        block_s: float = 0.0,
        seed: int = 0,
    ) -> None:
        """It sends up to whole multiples of `block_s`, if that is given."""
        self._playbacks = {playback.bed.name: playback for playback in playbacks}
        self._seed = seed
        self._end_s = max(playback.bed.duration_s or math.inf for playback in playbacks)
        self._block_s = block_s
        self._through = joined_s - _REPEAT_S if joined_s > _REPEAT_S else -math.inf
        self._events_through = self._through if resume_s is None else resume_s

    def receive(self, message: Message, now: float) -> list[Message]:
        if isinstance(message, Amendment) and (playback := self._playbacks.get(message.bed or "")):
            with suppress(
                msgspec.DecodeError, BadInput
            ):  # the main process sends none that it has not checked
                script = msgspec.json.decode(message.script, type=Script) if message.script else None
                faults = msgspec.json.decode(message.faults, type=list[SignalFault])
                self._playbacks[playback.bed.name] = amended(playback, faults, self._seed, script)
        return []

    def tick(self, now: float) -> list[Message]:
        after, since = self._through, max(self._through, 0.0)
        if self._block_s and now < self._end_s:
            now = round(math.floor(now / self._block_s + 1e-9) * self._block_s, 9)
        if now <= since:
            return []
        self._through = through = min(now, since + _MAX_STEP_S)
        said: list[Message] = []
        for playback in self._playbacks.values():
            end = min(through, playback.bed.duration_s or math.inf)
            events = playback.events(min(after, self._events_through), end)
            # After a restart the truths are told again, but a cue must not come twice.
            said += (e for e in events if isinstance(e, Truth) or e.t_emit > self._events_through)
            said += _blocks(playback, after, through)
        self._events_through = max(self._events_through, through)
        return [*said, Progress(service=self.name, t=since, t_emit=through)]


def _blocks(playback: Playback, after: float, through: float) -> Iterator[Message]:
    bed = playback.bed
    for signal in bed.signals:
        start, stop = signal.count_through(after) if after >= 0 else 0, signal.count_through(through)
        if bed.duration_s is not None:
            stop = min(stop, signal.count_before(bed.duration_s))
        most = _MAX_VALUES // len(signal.channels)
        for index in range(start, stop, most):
            yield samples(bed.name, signal, index, playback.read(signal, index, min(index + most, stop)))


def runner(transport: Transport, run: Run, playbacks: Sequence[Playback], peers: Sequence[str]) -> Runner:
    """The replayer on a bus. It starts `run` when `peers` are ready, or takes it up where it has got to."""

    def make_nodes(under_way: Run, joined_s: float, resume_s: float | None) -> list[Replayer]:
        if under_way.beds != run.beds:
            raise BadInput("--bus: it carries a run with other beds. Start a new bus for this one.")
        for playback in () if joined_s else playbacks:  # a first read is slow, and the run has yet to start
            list(_blocks(playback, -1.0, 0.0))
        block_s = next(s for most, s in _BLOCKS_S if len(run.beds) <= most) * under_way.speed
        return [Replayer(playbacks, joined_s, resume_s, block_s=block_s, seed=run.seed)]

    return Runner(
        Link(transport, Replayer.name, [Heartbeat, Amendment]), make_nodes, announce=run, peers=peers
    )
