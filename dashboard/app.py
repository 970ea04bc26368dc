"""The app: each frame reads the bus into the state and redraws. Keys go back as messages."""

import asyncio
import os
import signal
import time
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from typing import ClassVar, Protocol

from msgspec.structs import replace
from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal

from bus import messages as m
from dashboard import alarms, glyphs, keys, look, sound
from dashboard.controls import Controls
from dashboard.state import State
from dashboard.tape import HISTORY_S
from dashboard.widgets.alarm_list import AlarmList
from dashboard.widgets.analyzers import ApneaCard, BciCard, PWaveCard
from dashboard.widgets.banner import Banner
from dashboard.widgets.beds import Beds
from dashboard.widgets.caption import Caption
from dashboard.widgets.central import Central
from dashboard.widgets.console import Console
from dashboard.widgets.history import History
from dashboard.widgets.key_bar import KeyBar
from dashboard.widgets.latencies import Latencies, Stopwatch
from dashboard.widgets.limits import Limits
from dashboard.widgets.numerics import Numerics
from dashboard.widgets.palette import Palette
from dashboard.widgets.panel import Panel
from dashboard.widgets.services import Services
from dashboard.widgets.title import Title
from dashboard.widgets.trends import Trends
from dashboard.widgets.waveform import Waveform

READS: tuple[type[m.Message], ...] = (
    *(m.Run, m.Status, m.Heartbeat, m.Progress, m.Menu, m.Notice),
    *(m.SAMPLES[role] for role in HISTORY_S),
    *(m.Beat, m.EcgStatus, m.Pace, m.PacerFinding, m.PWave, m.Apnea, m.BciOutput, m.BciDecision, m.Analyzer),
    *(m.Vitals, m.Alarm, m.Board, m.Timings),
)

FRAME_S = 1 / 20
_BEAT_TONE_S = 0.6  # an older beat is one that a screen is sent on joining, and makes no sound


class Link(Protocol):
    """What the screen needs of the bus."""

    def poll(self, timeout_s: float) -> list[m.Message]: ...

    def send(self, messages: Iterable[m.Message]) -> None: ...

    def now(self) -> float: ...


class Dashboard(App[None], inherit_bindings=False):
    TITLE = "Bedside"
    CSS_PATH = Path(__file__).with_name("layout.tcss")
    ENABLE_COMMAND_PALETTE = False  # Textual's own would cover the alarms
    ALLOW_SELECT = False
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (130, "-wide")]  # noqa: RUF012 (Textual's own type)
    VERTICAL_BREAKPOINTS = [(0, "-short"), (38, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c,ctrl+q", "quit", priority=True)]

    def __init__(
        self, link: Link, wall_clock: Callable[[], float] = time.monotonic, players: Iterable[str] = ()
    ) -> None:
        # With `ansi_color`, Textual meets NO_COLOR with the terminal's own colours and not with greys.
        super().__init__(ansi_color="NO_COLOR" in os.environ)
        self.register_theme(look.THEME)
        self.theme = look.THEME.name
        self._link = link
        self._wall_clock = wall_clock
        self.state = State(wall_clock())
        self.controls = Controls(self.state, self._send, self.exit)
        self.sound = sound.Sound(lambda: self.bell(), list(players))
        self._panels: list[Panel] = []
        self._tick = -1

    def compose(self) -> ComposeResult:
        def row(name: str, *kinds: type[Panel]) -> Horizontal:
            return Horizontal(*(kind(self.controls) for kind in kinds), id=name)

        yield from (kind(self.controls) for kind in (Title, Banner, Beds, Central, Trends, History))
        yield row("patient", Waveform, Numerics)
        yield row("cards", PWaveCard, ApneaCard, BciCard, Stopwatch, AlarmList)
        yield row("desk", Console, Limits, Palette, Latencies, Services)
        yield from (kind(self.controls) for kind in (Caption, KeyBar))

    def on_mount(self) -> None:
        self._panels = list(self.query(Panel))
        self.redraw()
        self.set_interval(FRAME_S, self.frame)

    def frame(self) -> None:
        """Traces move every frame. The rest waits for its tick, unless a board has come."""
        messages = self._link.poll(0)
        self.state.advance(messages, self._link.now(), self._wall_clock())
        tick = look.tick(self.state.wall_s)
        shown = self.state.selected.name if self.state.selected else None
        here = [message for message in messages if message.bed in (shown, None)]
        if tick != self._tick or any(isinstance(message, m.Board | m.Run) for message in here):
            self._tick = tick
            self.redraw()
        else:
            for panel in self._panels:
                if panel.display and panel.moves():
                    panel.redraw()
        if self.controls.beat_tone:
            self._sound_beats(here)

    def redraw(self) -> None:
        screen, view = self.screen, f"-{self.controls.view}"
        if not screen.has_class(view):
            screen.set_classes({name for name in screen.classes if name[1:] not in keys.VIEWS} | {view})
        for panel in self._panels:
            panel.follow()
        self.sound.alarm(alarms.audible(self.state), self.state.wall_s)

    def on_key(self, event: events.Key) -> None:
        """The view on show has the first say."""
        name = event.character if event.is_printable and event.character else event.key
        taken = any(panel.display and panel.press(name) for panel in self._panels)
        if not taken and (key := keys.BY_NAME.get(name.lower())):
            key.do(self.controls)
        self.redraw()

    def on_click(self) -> None:
        """A panel has done what was clicked."""
        self.redraw()

    def _send(self, message: m.Message) -> None:
        self._link.send([replace(message, t_emit=self._link.now())])

    def _sound_beats(self, messages: list[m.Message]) -> None:
        state, bed = self.state, self.state.selected
        if bed and any(isinstance(b, m.Beat) and state.is_fresh(bed, b, _BEAT_TONE_S) for b in messages):
            vitals = state.vitals(bed)
            self.sound.beat(vitals.spo2 if vitals else None, state.wall_s)


def show(link: Link) -> None:
    """Run the screen until the user quits or a signal ends it. A crash exits with a status other than 0."""
    app = Dashboard(link, players=sound.installed_players())
    app.controls.ascii = glyphs.needs_ascii()

    async def run() -> None:
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, app.exit)
        await app.run_async()

    with closing(app.sound):
        asyncio.run(run())
    if app.return_code:
        raise SystemExit(app.return_code)
