"""The virtual runtime: every node in one process, on signal time, as fast as the CPU allows."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

from bus.messages import Message
from bus.service import Node
from bus.topics import TOPICS

_RANK = {topic.kind: rank for rank, topic in enumerate(TOPICS)}


def play(nodes: Sequence[Node], duration_s: float, block_s: float) -> Iterator[tuple[float, list[Message]]]:
    """Each step's time and all that was said in it. List each node after those that it reads from.

    Messages come in order of `t_emit`, so the findings read the same for any `block_s`.
    """
    readers: dict[type[Message], list[Node]] = defaultdict(list)
    for node in nodes:
        for kind in node.reads:
            readers[kind].append(node)
    steps, now = 0, 0.0
    while now < duration_s:
        steps += 1
        now = min(steps * block_s, duration_s)
        said: list[Message] = []
        for node in nodes:
            queue = deque(node.tick(now))
            while queue:
                said.append(message := queue.popleft())
                for reader in readers[type(message)]:
                    queue.extend(reader.receive(message, now))
        yield now, sorted(said, key=order)


def order(message: Message) -> tuple[float, int, str]:
    return message.t_emit, _RANK[type(message)], message.bed or ""
