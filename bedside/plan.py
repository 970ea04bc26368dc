"""What a run is to play. It is plain data, so that it can be handed to the replayer's process."""

import math
from collections import Counter
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from bedside import registry
from bus.errors import BadInput
from bus.faults import KINDS, Fault
from bus.messages import Run
from bus.settings import Settings
from simulator import tape
from simulator.amending import amended
from simulator.bench.generator import Generator
from simulator.bench.stimulus import Stimulus
from simulator.faults.source import SignalFault
from simulator.patient.script import Script
from simulator.patient.source import Patient
from simulator.playback import Playback
from simulator.readers import open_recording
from simulator.source import Source

MAX_BEDS = 1024


class Clip(Struct, frozen=True, kw_only=True):
    """A recording with options of its own."""

    file: str
    name: str
    start_s: float = 0.0
    loop: bool = False
    signals: tuple[str, ...] = ()
    rate: float | None = None


Opened = dict[Clip, list[Source]]
"""The recordings that a run has opened, so that it converts none twice."""


class Plan(Struct, frozen=True, kw_only=True):
    files: tuple[str, ...] = ()
    patients: tuple[Script, ...] = ()
    clips: tuple[Clip, ...] = ()
    stimuli: tuple[Stimulus, ...] = ()
    signals: tuple[str, ...] = ()
    rate: float | None = None
    start_s: float = 0.0
    duration_s: float | None = None
    loop: bool = False
    speed: float = 1.0
    settings: Settings = Settings()
    faults: tuple[Fault, ...] = ()
    signal_faults: tuple[tuple[str | None, SignalFault], ...] = ()
    """Each with its bed, or None for every bed."""
    seed: int = 0
    place: str = ""
    """The scenario that it comes from, if any."""

    def open(self, opened: Opened | None = None) -> list[Playback]:
        """It takes its recordings from `opened`, and adds those that are not there yet."""
        try:
            self.check_targets()
            return self._open({} if opened is None else opened)
        except BadInput as error:
            if not self.place:
                raise
            raise BadInput(f"{self.place}, {error}") from error

    def _open(self, opened: Opened) -> list[Playback]:
        shared = Clip(
            file="", name="", start_s=self.start_s, loop=self.loop, signals=self.signals, rate=self.rate
        )
        if len(self.files) + len(self.clips) + len(self.patients) + len(self.stimuli) > MAX_BEDS:
            raise BadInput(f"a run has at most {MAX_BEDS} beds. Give fewer files at a time.")
        beds: list[tuple[Source, Clip]] = [
            *(
                (source, shared)
                for file in self.files
                for source in _sources(replace(shared, file=file), opened)
            ),
            *((Patient(script), shared) for script in self.patients),
            *((_sources(clip, opened)[0], clip) for clip in self.clips),
            *((Generator(stimulus), shared) for stimulus in self.stimuli),
        ]
        names = _distinct([clip.name or source.name for source, clip in beds])
        clean = [
            Playback(source, name, start_s=clip.start_s, duration_s=self.duration_s, loop=clip.loop)
            for (source, clip), name in zip(beds, names, strict=True)
        ]
        self._check_ends({playback.bed.name: playback.bed.duration_s or math.inf for playback in clean})
        return [amended(playback, self.faults_on(playback.bed.name), self.seed) for playback in clean]

    def check_targets(self) -> None:
        """A bus fault is done inside its target, so one on a user's program would pass untried."""
        for fault in self.faults:
            if KINDS[fault.kind].where == "bus" and registry.is_program(fault.target, self.settings):
                raise BadInput(
                    f"the {fault.kind} at {fault.at:g} s: {fault.target} is a program, which bus faults "
                    "cannot reach. Kill, freeze or slow it, or give the detector as a Python class."
                )

    def _check_ends(self, ends: dict[str, float]) -> None:
        """A fault that comes after a recording has run out would be passed without being tried."""
        last = max(ends.values(), default=math.inf)
        timed = [(f.kind, f.at, last) for f in self.faults]
        timed += [(f.kind, f.at, ends.get(bed or "", last)) for bed, f in self.signal_faults]
        for kind, at, end in timed:
            if end <= at < (self.duration_s or math.inf):
                raise BadInput(
                    f"the {kind} at {at:g} s: the recording has ended by then, at {end:.1f} s. "
                    "Move the fault, or give its bed `loop = true`."
                )

    def faults_on(self, name: str) -> list[SignalFault]:
        return [fault for bed, fault in self.signal_faults if bed in (None, name)]

    def run(self, playbacks: list[Playback]) -> Run:
        beds = tuple(playback.bed for playback in playbacks)
        return Run(beds=beds, settings=self.settings, speed=self.speed, faults=self.faults, seed=self.seed)


def _sources(clip: Clip, opened: Opened) -> list[Source]:
    """A recording's one bed, or the beds of a recorded run with that of the clip's name first."""
    path, nameless = Path(clip.file), replace(clip, name="")
    if nameless not in opened:
        opened[nameless] = (
            tape.open_beds(path)
            if tape.is_tape(path)
            else [open_recording(path, signals=clip.signals, rate=clip.rate)]
        )
    sources = sorted(opened[nameless], key=lambda source: source.name != clip.name)
    for source in sources:
        if clip.start_s >= source.duration_s:
            raise BadInput(
                f"{path}: a start at {clip.start_s:g} is too late. It lasts {source.duration_s:g} s."
            )
    return sources


def _distinct(names: list[str]) -> list[str]:
    """Files of one name become `name`, `name-2` and so on."""
    taken, copies, distinct = set(names), Counter[str](), []
    for name in names:
        copies[name] += 1
        chosen = name
        while copies[name] > 1 and (chosen := f"{name}-{copies[name]}") in taken:
            copies[name] += 1
        taken.add(chosen)
        distinct.append(chosen)
    return distinct
