"""Finding each person's recordings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bedside.evaluation import records
from bedside.plan import Plan
from bedside.training.bci.lessons import marks
from bus.errors import BadInput
from simulator.playback import Playback

CLASSES = (("OVTK_GDF_Right", "OVTK_GDF_Tongue"), ("move", "rest"))  # motor-imagery's, and the simulator's
_NUMBERED = re.compile(r"(.*?)[-_ ]*(?:run[-_]?)?(\d+)\D*")


@dataclass(frozen=True)
class Person:
    name: str
    files: tuple[Path, ...]
    """In the order in which they were recorded."""

    def open(self) -> tuple[list[Playback], tuple[str, str]]:
        playbacks = Plan(files=tuple(map(str, self.files))).open()
        texts = {mark.text for mark in marks(playbacks[0])}
        for classes in CLASSES:
            if texts.issuperset(classes):
                return playbacks, classes
        known = " or ".join(" and ".join(classes) for classes in CLASSES)
        raise BadInput(f"{self.files[0]}: it has no cues. Give recordings annotated with {known}.")


def find(paths: Sequence[Path]) -> list[Person]:
    """Files whose names differ only in their last number are one person's."""
    found: dict[str, set[tuple[int, Path]]] = defaultdict(set)
    for path in records.folders(paths, ["motor-imagery"]):
        inside = sorted(path.iterdir()) if path.is_dir() else [path]
        files = [file for file in inside if file.suffix.lower() in {".edf", ".bdf"}]
        if not files:
            raise BadInput(f"{path}: no EDF recording is there. Name some, or a folder of them.")
        for file in files:
            named = _NUMBERED.fullmatch(file.stem)
            found[named[1] if named else file.stem].add((int(named[2]) if named else 0, file))
    people = [Person(name, tuple(file for _, file in sorted(held))) for name, held in sorted(found.items())]
    for person in people:
        if len(person.files) < 2:
            raise BadInput(
                f"{person.files[0]}: it is this person's only recording. Give two or more, named like "
                "ann_run-1.edf and ann_run-2.edf."
            )
    return people
