"""The app: each frame reads the bus into the state and redraws. Keys go back as messages."""

import asyncio
import os
import signal
import time
from collections.abc import Callable, Iterable
from typing import ClassVar, Protocol

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Footer

from bus.messages import (
    SAMPLES,
    Beat,
    Board,
    Command,
    EcgStatus,
    Heartbeat,
    Message,
    Progress,
    Run,
    Status,
    Timings,
    Vitals,
)
from dashboard import alarms, look
from dashboard.bell import Bell
from dashboard.state import HISTORY_S, State
from dashboard.widgets.alarm_list import AlarmList
from dashboard.widgets.banner import Banner
from dashboard.widgets.beds import Beds
from dashboard.widgets.numerics import Numerics
from dashboard.widgets.panel import Panel
from dashboard.widgets.services import Services
from dashboard.widgets.title import Title
from dashboard.widgets.waveform import Waveform

READS: tuple[type[Message], ...] = (
    *(Run, Status, Heartbeat, Progress),
    *(SAMPLES[role] for role in HISTORY_S),
    *(Beat, EcgStatus, Vitals, Board, Timings),
)

FRAME_S = 1 / 20


class Link(Protocol):
    """What the screen needs of the bus."""

    def poll(self, timeout_s: float) -> list[Message]: ...

    def send(self, messages: Iterable[Message]) -> None: ...

    def now(self) -> float: ...


class Dashboard(App[None]):
    TITLE = "Bedside"
    CSS_PATH = "layout.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (130, "-wide")]  # noqa: RUF012 (Textual's own type)
    VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a,A", "acknowledge", "Acknowledge"),
        Binding("s,S", "pause_audio", "Pause audio"),
        Binding("n,N,right", "bed(1)", "Next bed"),
        Binding("p,P,left", "bed(-1)", "Previous"),
        Binding("u,U", "urgent_bed", "Most urgent"),
        Binding("q,Q", "quit", "Quit"),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(self, link: Link, wall_clock: Callable[[], float] = time.monotonic) -> None:
        # With `ansi_color`, Textual meets NO_COLOR with the terminal's own colours and not with greys.
        super().__init__(ansi_color="NO_COLOR" in os.environ)
        self.register_theme(look.THEME)
        self.theme = look.THEME.name
        self._link = link
        self._wall_clock = wall_clock
        self.state = State(wall_clock())
        self._alarm_bell = Bell()
        self._waveform = Waveform(self.state)
        self._beds = Beds(self.state)
        self._panels: list[Panel] = []
        self._tick = -1

    def compose(self) -> ComposeResult:
        yield Title(self.state)
        yield Banner(self.state)
        yield self._beds
        yield Horizontal(self._waveform, Numerics(self.state), id="patient")
        yield Horizontal(AlarmList(self.state), Services(self.state), id="records")
        yield Footer()

    def on_mount(self) -> None:
        self._panels = list(self.query(Panel))
        self.set_interval(FRAME_S, self.frame)

    def frame(self) -> None:
        """The trace moves every frame. The rest waits for its tick, unless a board has come."""
        messages = self._link.poll(0)
        self.state.advance(messages, self._link.now(), self._wall_clock())
        tick = look.tick(self.state.wall_s)
        shown = self.state.selected.name if self.state.selected else None
        if tick != self._tick or any(isinstance(m, Board) and m.bed in (shown, None) for m in messages):
            self._tick = tick
            self._redraw()
        else:
            self._waveform.redraw()

    def _redraw(self) -> None:
        if self._beds.display != self._several_beds:
            self._beds.display = self._several_beds
            self.refresh_bindings()
        for panel in self._panels:
            panel.redraw()
        if self._alarm_bell.due(alarms.audible(self.state), self.state.wall_s):
            self.bell()

    @property
    def _several_beds(self) -> bool:
        return len(self.state.beds) > 1

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self._several_beds or action not in ("bed", "urgent_bed")

    def action_acknowledge(self) -> None:
        """For the bed on show alone: an alarm that nobody has looked at keeps sounding."""
        if self.state.selected:
            self._link.send(
                [Command(bed=self.state.selected.name, t_emit=self._link.now(), action="acknowledge")]
            )
        self.state.silence_acknowledged = True
        self._redraw()

    def action_pause_audio(self) -> None:
        """For all beds, as they share one bell. A second press ends the pause."""
        if beds := self.state.beds.values():
            paused = any(alarms.audio_pause_left_s(self.state, bed.board) for bed in beds)
            self._link.send(
                [Command(t_emit=self._link.now(), action="resume_audio" if paused else "pause_audio")]
            )

    def action_bed(self, step: int) -> None:
        self.state.select(step)
        self._redraw()

    def action_urgent_bed(self) -> None:
        if others := alarms.elsewhere(self.state):
            self.state.selected = others[0][0]
            self._redraw()


def show(link: Link) -> None:
    """Run the screen until the user quits or a signal ends it. A crash exits with a status other than 0."""
    app = Dashboard(link)

    async def run() -> None:
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, app.exit)
        await app.run_async()

    asyncio.run(run())
    if app.return_code:
        raise SystemExit(app.return_code)
