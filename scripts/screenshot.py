"""Draw docs/screen.svg: the real app, fed by the real monitor in virtual time, during the demo's arrest."""

import asyncio
import os
from collections.abc import Iterable
from pathlib import Path

from svg import picture

from bedside import demo, monitor
from bedside.plan import Plan
from bus.messages import Heartbeat, Message
from dashboard.app import FRAME_S, READS, Dashboard

OUT = Path(__file__).resolve().parents[1] / "docs" / "screen.svg"
SIZE = (129, 40)
MOMENT_S = 13.1  # the alarm is up and lit, and the last beats are still on the screen
PROCESSES = ("broker", "replayer", "rpeak", "alarms", "dashboard", "log")


class VirtualLink:
    """Gives one frame of the run for each `step`. Virtual time has no processes, so it beats for them."""

    def __init__(self, plan: Plan) -> None:
        playbacks = plan.open()
        self._steps = monitor.steps(plan.run(playbacks), playbacks, block_s=FRAME_S)
        self._now = 0.0
        self._waiting: list[Message] = []

    def step(self) -> None:
        self._now, said = next(self._steps)
        self._waiting += [message for message in said if isinstance(message, READS)]
        self._waiting += [Heartbeat(service=name, pid=0) for name in PROCESSES]

    def poll(self, timeout_s: float) -> list[Message]:
        messages, self._waiting = self._waiting, []
        return messages

    def send(self, messages: Iterable[Message]) -> None:
        """No key is pressed."""

    def now(self) -> float:
        return self._now


async def main() -> None:
    os.environ.pop("NO_COLOR", None)
    link = VirtualLink(demo.scenario(beds=1, seed=0).plan)
    app = Dashboard(link, wall_clock=link.now)
    async with app.run_test(size=SIZE) as pilot:
        while link.now() < MOMENT_S:
            link.step()
            app.frame()
        await pilot.pause()
        screen = app.screen._compositor.render_strips()
    OUT.write_text(picture(screen, "Bedside: asystole, with its time to alarm"), encoding="utf-8")


if __name__ == "__main__":
    asyncio.run(main())
