"""A scenario's patient as a recording."""

from contextlib import suppress
from pathlib import Path

from bedside import console
from bedside.scenario.model import Scenario
from bus.errors import BadInput, unknown
from simulator import export as files
from simulator.faults.source import Faulty
from simulator.patient.source import Patient


def export(scenario: Scenario, bed: str | None, out: Path) -> None:
    plan = scenario.plan
    scripts = {script.name: script for script in plan.patients}
    if not scripts:
        raise BadInput(f"{scenario.name}: it has no simulated patient. Export a scenario that has one.")
    if (name := bed or next(iter(scripts))) not in scripts:
        raise BadInput(f"--bed: {unknown('simulated bed', name, scripts)}")
    edf = out.suffix.lower() == ".edf"
    written = files.edf_files(out) if edf else files.wfdb_files(out)
    for path in written:
        # A recording of ours cannot be told from someone's only copy of a real one.
        if path.exists() or path.is_symlink() or not path.parent.is_dir():
            raise BadInput(
                f"{path}: it exists, or its folder does not. Name a new file in an existing folder."
            )
    source = Faulty(Patient(scripts[name]), plan.faults_on(name), plan.seed)
    try:
        (files.write_edf if edf else files.write_wfdb)(source, out, plan.duration_s or 0.0)
    except BaseException:
        for path in written:  # half a recording would only stand in the way of the next try
            with suppress(OSError):
                path.unlink()
        raise
    console.say(f"Wrote {', '.join(map(str, written))}")
    if not bed and len(scripts) > 1:
        console.warn(f"that is {name}, the first of {len(scripts)} beds. Name another with --bed.")
