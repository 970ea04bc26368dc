"""The whole monitor in virtual time."""

from collections.abc import Iterator, Sequence

from bedside import registry
from bedside.referee import Referee
from bedside.sandbox import Sandbox
from bus import virtual
from bus.host import nodes_of
from bus.messages import Message, Run, Status
from bus.service import Node
from simulator.playback import Playback
from simulator.replayer import Replayer

BLOCK_S = 60.0


def steps(
    run: Run,
    playbacks: Sequence[Playback],
    *,
    services: Sequence[str] = registry.SERVICES,
    block_s: float = BLOCK_S,
    also_reads: Sequence[type[Message]] = (),
) -> Iterator[tuple[float, list[Message]]]:
    """Each step's time, and every message of that step with the referee's among them.

    With faults, it is what reaches the log: the logged topics and `also_reads`.
    """
    if run.faults:
        yield from Sandbox(run, playbacks, services, also_reads).steps()
        return
    nodes: list[Node] = [Replayer(playbacks)]
    for name in services:
        nodes += nodes_of(registry.load(name, registry.stand_in(name, run.settings)), run)
    referee = Referee(run)
    yield 0.0, [run, *(Status(service=name, pid=None, state="up") for name in ("replayer", *services))]
    for now, messages in virtual.play(nodes, run.duration_s, block_s):
        said: list[Message] = []
        for message in messages:
            said += [*referee.tick(message.t_emit), message, *referee.hear(message, message.t_emit)]
        yield now, said + referee.tick(now)


def messages(
    run: Run,
    playbacks: Sequence[Playback],
    *,
    services: Sequence[str] = registry.SERVICES,
    block_s: float = BLOCK_S,
) -> Iterator[Message]:
    for _, said in steps(run, playbacks, services=services, block_s=block_s):
        yield from said
