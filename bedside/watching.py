"""One run for a user: open the inputs, play them in either runtime, and tell its listeners."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Literal

from bedside import console, monitor, outputs, registry, summary
from bedside.control import instructor
from bedside.eventlog import EventLog
from bedside.live import process, session
from bedside.plan import Opened, Plan
from bedside.scenario.model import Scenario
from bus.host import Host
from bus.messages import Message, Run
from bus.settings import Settings
from simulator import tape
from simulator.playback import Playback

Mode = Literal["virtual", "headless", "screen", "web"]
Listener = Callable[[Message, float | None], None]
"""Takes each message, with its `t_seen` if the run is live."""


class Watch:
    """Making one refuses all that can be refused, before any file is written or any process started."""

    def __init__(
        self,
        plan: Plan,
        mode: Mode,
        *,
        events: Path | None = None,
        record: Path | None = None,
        other_inputs: Sequence[Path | None] = (),
        later: Sequence[outputs.Wanted] = (),
        port: int = 0,
    ) -> None:
        """`later` is what the caller will write afterwards."""
        self._plan, self._mode, self._events, self._record = plan, mode, events, record
        self._web_port = port if mode == "web" else None
        self.opened: Opened = {}
        self._playbacks = open_with_notes(plan, self.opened)
        _check_services(plan.run(self._playbacks))
        if mode == "screen":
            process.need_terminal("Add --headless to print the alarms instead.")
        self.inputs = [*filter(None, other_inputs), *(f for p in self._playbacks for f in p.source.files)]
        self.inputs += [Path(m) for m in (plan.settings.bci.model, plan.settings.apnea.model) if m]
        outputs.check_all([(events, "--events", b"{"), (record, "--record", tape.MAGIC), *later], self.inputs)

    @contextmanager
    def played(
        self, listeners: Sequence[Listener], scenario: Scenario | None = None, *, story: bool = False
    ) -> Iterator[bool]:
        """Play it, and yield False if the user stopped it first.

        An output that failed is refused only after the `with`, so the results come first.
        """
        with ExitStack() as stack:
            hearers, also_reads = list(listeners), list[type[Message]]()
            if self._events:
                stack.callback((log := EventLog(self._events, self.inputs)).close)
                hearers.insert(0, log.write)
            if self._record:
                from bedside import recorder

                stack.callback((tapes := recorder.Recorder(self._record, self.inputs)).close)
                hearers.append(tapes.write)
                also_reads += recorder.READS
            if self._mode in ("headless", "web"):
                hearers.append(_print_alarm)

            def sink(message: Message, t_seen: float | None = None) -> None:
                for hear in hearers:
                    hear(message, t_seen)

            if self._mode == "virtual":
                self._play_virtual(sink, also_reads)
                yield True
            else:
                told = scenario or instructor.of_recordings(self._plan, self._playbacks)
                teacher = instructor.Instructor(told, self._playbacks, story=story)
                yield session.play(
                    self._plan,
                    sink,
                    opened=self.opened,
                    screen=self._mode == "screen",
                    web_port=self._web_port,
                    also_reads=also_reads,
                    instructor=teacher,
                )

    def _play_virtual(self, sink: Callable[[Message], None], also_reads: Sequence[type[Message]]) -> None:
        run = self._plan.run(self._playbacks)
        with console.progress("Monitoring", run.duration_s) as done:
            for now, messages in monitor.steps(run, self._playbacks, also_reads=also_reads):
                for message in messages:
                    sink(message)
                done(now)


def _print_alarm(message: Message, _: float | None) -> None:
    if line := summary.line(message):
        try:
            console.say(line)
        except BrokenPipeError:
            raise
        except OSError as error:  # a full disk must not end the monitoring
            with suppress(OSError):
                console.warn(f"standard output: {error.strerror}: {line.strip()}")


def _check_services(run: Run) -> None:
    """Make here the cores that were given a model or a class, so that a bad one is refused before the run."""
    for name in registry.SERVICES:
        instead = registry.stand_in(name, run.settings)
        model, default = (
            getattr(getattr(settings, name), "model", "") for settings in (run.settings, Settings())
        )
        if (instead or model not in (default, "demo")) and not registry.is_program(name, run.settings):
            Host(registry.load(name, instead), run)


def open_with_notes(plan: Plan, opened: Opened) -> list[Playback]:
    """Open the plan's sources, and tell the user what was assumed about each."""
    playbacks = plan.open(opened)
    for playback in playbacks:
        for note in playback.source.notes:
            console.warn(f"{playback.bed.name}: {note}")
    return playbacks
