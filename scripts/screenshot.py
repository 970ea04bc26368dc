"""Draw the pictures in docs/: the real app, fed by the real monitor in virtual time, during the demo."""

import asyncio
import os
from pathlib import Path
from typing import NamedTuple

from feed import Feed, frames
from msgspec.structs import replace
from svg import picture

from bedside import demo
from bus.settings import AlarmSettings
from dashboard.app import Dashboard

DOCS = Path(__file__).resolve().parents[1] / "docs"


class Shot(NamedTuple):
    moment_s: float
    """Just past a whole or a half second, when a red alarm is lit."""
    key: str
    name: str
    title: str


ONE_BED = (
    Shot(144.6, "b", "screen", "a pacemaker has lost capture, and the asystole is timed"),
    Shot(204.1, "i", "screen-console", "the instructor's console, in ventricular tachycardia"),
    Shot(215.6, "h", "screen-history", "the alarm history, a strip of ECG, and the latencies"),
)
WARD = (Shot(51.1, "c", "screen-central", "the central station"),)


async def draw(beds: int, shots: tuple[Shot, ...], size: tuple[int, int]) -> None:
    """No key reaches this monitor, so alarms do not latch: it is as if each had been acknowledged."""
    story = demo.scenario(beds, seed=1)
    story = story.played_with(replace(story.plan.settings, alarms=AlarmSettings(latching=False)))
    feed = Feed(frames(story, shots[-1].moment_s + 1))
    app = Dashboard(feed, wall_clock=feed.now)
    async with app.run_test(size=size) as pilot:
        for shot in shots:
            while feed.now() < shot.moment_s and feed.step():
                if feed.now() % 1 == 0:
                    app.frame()
            app.frame()
            await pilot.press(shot.key)
            await pilot.pause()
            svg = picture(app.screen._compositor.render_strips(), f"Bedside: {shot.title}")
            (DOCS / f"{shot.name}.svg").write_text(svg, encoding="utf-8")


if __name__ == "__main__":
    os.environ.pop("NO_COLOR", None)
    asyncio.run(draw(1, ONE_BED, (170, 50)))
    asyncio.run(draw(12, WARD, (170, 42)))
