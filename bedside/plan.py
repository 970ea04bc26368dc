"""What a run is to play. It is plain data, so that it can be handed to the replayer's process."""

from collections import Counter
from pathlib import Path

from msgspec import Struct

from bus.errors import BadInput
from bus.messages import Run
from bus.settings import Settings
from simulator.bench.generator import Generator
from simulator.bench.stimulus import Stimulus
from simulator.patient.script import Script
from simulator.patient.source import Patient
from simulator.playback import Playback
from simulator.readers import open_recording
from simulator.source import Source

MAX_BEDS = 1024


class Plan(Struct, frozen=True, kw_only=True):
    files: tuple[str, ...] = ()
    patients: tuple[Script, ...] = ()
    stimuli: tuple[Stimulus, ...] = ()
    signals: tuple[str, ...] = ()
    rate: float | None = None
    start_s: float = 0.0
    duration_s: float | None = None
    loop: bool = False
    speed: float = 1.0
    settings: Settings = Settings()

    def open(self) -> list[Playback]:
        if len(self.files) + len(self.patients) + len(self.stimuli) > MAX_BEDS:
            raise BadInput(f"a run has at most {MAX_BEDS} beds. Give fewer files at a time.")
        sources: list[Source] = [
            *(open_recording(Path(file), signals=self.signals, rate=self.rate) for file in self.files),
            *map(Patient, self.patients),
            *map(Generator, self.stimuli),
        ]
        for file, source in zip(self.files, sources, strict=False):
            if self.start_s >= source.duration_s:
                raise BadInput(
                    f"{file}: --start {self.start_s:g} is too late. It lasts {source.duration_s:g} s."
                )
        return [
            Playback(source, name, start_s=self.start_s, duration_s=self.duration_s, loop=self.loop)
            for source, name in zip(sources, _distinct([source.name for source in sources]), strict=True)
        ]

    def run(self, playbacks: list[Playback]) -> Run:
        return Run(
            beds=tuple(playback.bed for playback in playbacks), settings=self.settings, speed=self.speed
        )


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
