"""Finding labelled records, running the monitor over each, and doing so on every core."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from bedside import monitor, registry
from bedside.plan import Plan
from bus.errors import BadInput
from bus.messages import Message
from bus.settings import Settings
from simulator.readers import recording_paths


def folders(given: Sequence[Path], databases: Sequence[str]) -> list[Path]:
    """What the user named, or else `BEDSIDE_DATA`. A folder that holds `databases` stands for them."""
    if not given:
        if not (data := os.environ.get("BEDSIDE_DATA")):
            raise BadInput(
                f"name a folder of records, or set BEDSIDE_DATA to one that holds {', '.join(databases)}."
            )
        given = [Path(data)]
    found = []
    for path in map(Path.absolute, given):  # a Dask worker starts in a folder of its own
        found += [path / name for name in databases if (path / name).is_dir()] or [path]
    return found


def labelled(given: Sequence[Path], databases: Sequence[str], annotator: str) -> list[Path]:
    """The WFDB records that have annotations, each without its extension."""
    records = []
    for path in folders(given, databases):
        inside = recording_paths(path) if path.is_dir() else [path]
        stems = [record.with_suffix("") if record.suffix == ".hea" else record for record in inside]
        found = [stem for stem in stems if Path(f"{stem}.{annotator}").is_file()]
        if not found:
            raise BadInput(
                f"{path}: no WFDB record with a .{annotator} file is there. Name one, or a folder of them."
            )
        records += found
    return records


def monitored(
    record: Path, settings: Settings, services: Sequence[str] = registry.SERVICES
) -> Iterator[Message]:
    """All that the monitor says about a record. It is given the samples and nothing else."""
    plan = Plan(files=(str(record),), settings=settings)
    playbacks = plan.open()
    return monitor.messages(plan.run(playbacks), playbacks, services=services)
