"""The real app on a fake link, with both clocks in the test's hands."""

import asyncio
import functools
import inspect

import numpy as np
from textual.events import Key

from bus.messages import Beat, Bed, Board, Episode, Heartbeat, Menu, Run, Vitals, samples
from bus.settings import AlarmSettings
from bus.signals import Channel, Role, Signal
from dashboard.app import Dashboard
from dashboard.widgets.key_bar import KeyBar

ECG = Signal(Role.ECG, 250, (Channel("II", rails=(-5, 5)),))
SPO2 = Signal(Role.SPO2, 1, (Channel("SpO2"),))
BED = Bed("ada", (ECG, SPO2))
HEART = Bed("ada", (ECG,))
MENU = Menu(
    simulated=("ada",),
    rhythms={"sinus": "Normal sinus rhythm", "vfib": "Coarse fibrillation", "paced_ddd": "Both paced"},
    pacemaker_modes=("off", "vvi", "ddd"),
    pacemaker_faults=("none", "non_capture"),
    signal_faults={"lead_off": "A lead comes off", "mains": "Mains hum"},
    targets=("broker", "rpeak", "alarms"),
)


def spikes(t):
    """An R wave of 1 mV at each half past the second."""
    return np.maximum(1 - np.abs(t % 1 - 0.5) / 0.04, 0)


def block(bed, signal, start_s, stop_s, *leads):
    index = np.arange(signal.count_before(start_s), signal.count_before(stop_s))
    data = np.array([lead(index / signal.fs) for lead in leads], np.float32)
    return samples(bed, signal, int(index[0]), data)


def beating(start_s, stop_s, bed="ada"):
    """What the bus says of a heart at 60 a minute, between two whole seconds."""
    beats = [Beat(bed=bed, t=second + 0.5) for second in range(start_s, stop_s)]
    return [block(bed, ECG, start_s, stop_s, spikes), *beats, Vitals(bed=bed, t=stop_s, hr=60, spo2=97)]


def episode(condition, **fields):
    return Episode(**{"condition": condition, "onset": 10, "raised": 14.3, **fields})


def board(*episodes, bed="ada", **fields):
    return Board(bed=bed, limits=AlarmSettings(), episodes=episodes, **fields)


class FakeLink:
    def __init__(self):
        self.waiting, self.sent, self.time = [], [], 0.0

    def poll(self, timeout_s):
        messages, self.waiting = self.waiting, []
        return messages

    def send(self, messages):
        self.sent += messages

    def now(self):
        return self.time


class Rig:
    def __init__(self):
        self.link = FakeLink()
        self.app = Dashboard(self.link, wall_clock=self.link.now)
        self.alive = ["broker", "alarms"]
        self.bells = []
        self.app.set_interval = lambda *_: None  # frames come from `at` alone
        self.app.bell = lambda: self.bells.append(self.link.time)
        self.pilot = None

    def at(self, t, *messages):
        """Move the clocks to `t`, deliver `messages` with the heartbeats of those alive, and draw."""
        self.link.time = t
        self.link.waiting += [*messages, *(Heartbeat(service=name, pid=1) for name in self.alive)]
        self.app.frame()

    async def start(self, *beds, **fields):
        beds = beds or (BED,)
        self.at(0, Run(beds=beds, **fields), *(board(bed=bed.name) for bed in beds))
        await self.settle()

    async def press(self, *keys):
        """Without the pilot's wait for an idle CPU, which takes long on a busy machine."""
        for key in keys:
            self.app.post_message(Key(key, key if len(key) == 1 else None))
        await self.settle()

    async def settle(self):
        """Until the layout has followed the panels that came and went, and each has drawn itself."""
        for _ in range(2):
            await self.pilot.pause(0)
        self.app.redraw()

    async def click(self, words):
        """On the last place where the screen shows them."""
        y, line = [(y, line) for y, line in enumerate(self.text.splitlines()) if words in line][-1]
        await self.pilot.click(offset=(line.index(words), y))
        await self.settle()

    def _strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text for strip in self._strips())

    def inside(self, widget):
        """The lines of the screen that a widget covers."""
        x, y, width, height = self.app.query_one(widget).region
        return [strip.crop(x, x + width).text for strip in self._strips()[y : y + height]]

    def words(self, widget):
        """What a widget says, with each run of spaces as one."""
        return " ".join(" ".join(self.inside(widget)).split())

    def style_of(self, words):
        return next(segment.style for strip in self._strips() for segment in strip if words in segment.text)

    async def keys(self):
        await self.settle()
        return self.words(KeyBar)


SMALL, LARGE = (80, 24), (170, 50)


def on_screen(size=SMALL):
    """Run an async test, whose first argument is a `Rig`, on a terminal of `size`, or of its own `size`."""

    def decorate(test):
        @functools.wraps(test)
        def run(**arguments):
            async def drive():
                rig = Rig()
                async with rig.app.run_test(size=arguments.get("size", size)) as rig.pilot:
                    await test(rig, **arguments)

            asyncio.run(drive())

        run.__signature__ = inspect.Signature(list(inspect.signature(test).parameters.values())[1:])
        return run

    return decorate
