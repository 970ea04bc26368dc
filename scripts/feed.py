"""The real monitor in virtual time, as a link for the real app."""

from collections import deque
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from bedside import monitor, registry
from bedside.control.instructor import Instructor
from bedside.scenario.model import Scenario
from bus.messages import Heartbeat, Message, Progress, Samples
from dashboard.app import FRAME_S, READS

PROCESSES = (*registry.PROCESSES, "dashboard", "log")
_BLOCK_S = 0.25  # boards are sent once a block, so this is how late an alarm can be shown


def frames(story: Scenario, until_s: float) -> Iterator[tuple[float, list[Message]]]:
    """Each frame's time and messages, with no faults. Virtual time has no processes, so it beats for them."""
    plan = replace(story.plan, faults=(), duration_s=None)
    playbacks = plan.open()
    run, instructor = plan.run(playbacks), Instructor(story, playbacks)
    steps = monitor.steps(run, playbacks, block_s=_BLOCK_S)
    waiting = deque([*next(steps)[1], *instructor.hear(run, 0)])
    reached = 0.0
    for number in range(round(until_s / FRAME_S) + 1):
        now = number * FRAME_S
        while reached <= now:
            reached, said = next(steps)
            waiting += [
                part for message in said if isinstance(message, READS) for part in _in_frames(message)
            ]
            waiting = deque(sorted(waiting, key=lambda message: message.t_emit))
        due = instructor.tick(now)
        while waiting and waiting[0].t_emit <= now:
            due.append(waiting.popleft())
        due += [Progress(service=name, t_emit=now) for name in registry.PROCESSES[1:]]
        yield now, due + [Heartbeat(service=name, pid=0) for name in PROCESSES if number % 10 == 0]


def _in_frames(message: Message) -> list[Message]:
    """A block of samples cut into one for each frame, as they come live."""
    if not isinstance(message, Samples) or message.data.shape[1] < 2:
        return [message]
    count = message.data.shape[1]
    period_s = (message.t_emit - message.t) / (count - 1)
    size = max(round(FRAME_S / period_s), 1)
    return [
        replace(
            message,
            index=message.index + first,
            data=message.data[:, first : first + size],
            t=message.t + first * period_s,
            t_emit=message.t + (min(first + size, count) - 1) * period_s,
        )
        for first in range(0, count, size)
    ]


class Feed:
    def __init__(self, frames: Iterable[tuple[float, list[Message]]]) -> None:
        self._frames = iter(frames)
        self._now = 0.0
        self._waiting: list[Message] = []

    def step(self) -> bool:
        """Make one more frame ready for the app, if there is one."""
        if frame := next(self._frames, None):
            self._now = frame[0]
            self._waiting += frame[1]
        return frame is not None

    def poll(self, timeout_s: float) -> list[Message]:
        messages, self._waiting = self._waiting, []
        return messages

    def send(self, messages: Iterable[Message]) -> None:
        """No one listens."""

    def now(self) -> float:
        return self._now
