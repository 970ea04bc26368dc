"""What an instructor can ask for: the run's `Menu`, turned into entries as a scenario file has them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from bus import faults
from bus.messages import Menu
from dashboard.controls import Controls

RATES = (20, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 110, 130, 150, 180, 220)
SATURATIONS = (99, 97, 94, 92, 88, 85, 78, 70, 60)
SCENES = "Scenes"
_NO_PACEMAKER = "off"


@dataclass(frozen=True)
class Order:
    group: str
    label: str
    about: str
    action: Literal["step", "fault", "save"]
    entry: dict[str, Any]
    defaults: dict[str, float] = field(default_factory=dict)
    """Of the keys that a fault can be adjusted by, as far as a screen knows them."""

    @property
    def name(self) -> str:
        target = "" if self.group == SCENES else self.entry.get("target", "")
        return f"{self.group}: {self.label} {target}".strip()

    def adjusted(self, assignments: Sequence[str]) -> "Order":
        """With each `KEY=VALUE` added to its entry. It is the instructor who checks them."""
        given = {key: _value(text) for key, _, text in (word.partition("=") for word in assignments)}
        about = ", ".join(assignments) or self.about
        return replace(self, about=about, entry={**self.entry, **given})

    def give(self, controls: Controls) -> None:
        """To the bed on show, unless it names a service."""
        entry, bed = self.entry, controls.state.selected
        if bed and entry and "target" not in entry:
            entry = {"bed": bed.name, **entry}
        controls.instruct(self.action, entry)


SAVE = Order("Run", "save", "Save the run so far as a scenario file that replays it", "save", {})


def available(controls: Controls, targets: Iterable[str]) -> list[Order]:
    """For the bed on show. A recording cannot be changed, but faults can be laid over it."""
    menu, bed = controls.state.menu, controls.state.selected
    if menu is None or bed is None:
        return []
    steps = _steps(menu) if bed.name in menu.simulated else []
    signal = [
        Order("Signal", kind, about, "fault", {"kind": kind}) for kind, about in menu.signal_faults.items()
    ]
    return [*steps, *signal, *(fault(kind, target) for target in targets for kind in faults.KINDS.values())]


def rate(bpm: float) -> Order:
    return Order(
        "Rate", f"{bpm:g}", f"The heart, or its pacemaker, at {bpm:g} a minute", "step", {"rate": bpm}
    )


def saturation(percent: float) -> Order:
    return Order("SpO2", f"{percent:g}", f"The saturation drifts to {percent:g}%", "step", {"spo2": percent})


def fault(kind: faults.FaultKind, target: str) -> Order:
    about = kind.about.replace("`seconds`", f"{kind.seconds} s").replace("`rate`", f"{kind.rate or 0:g}")
    about = about.replace("`duration`", "that")
    lasting = f", for {kind.duration:g} s" if kind.duration else ""
    entry = {"kind": kind.name, "target": target}
    keys = ("duration", "probability", "seconds", "rate")
    defaults = {key: value for key in keys if (value := getattr(kind, key))}
    return Order(kind.where.title(), kind.name, f"{target}{lasting}: {about}", "fault", entry, defaults)


def _value(text: str) -> float | str:
    return float(text) if re.fullmatch(r"[0-9]*\.?[0-9]+", text) else text


def _steps(menu: Menu) -> list[Order]:
    def step(group: str, label: str, about: str, **entry: Any) -> Order:
        return Order(group, label, about, "step", entry)

    def rhythm(name: str, failure: str = "none") -> dict[str, Any]:
        """With the pacemaker that belongs to it, since a step leaves all else as it was."""
        mode = next((mode for mode in menu.pacemaker_modes if name == f"paced_{mode.lower()}"), _NO_PACEMAKER)
        return {"rhythm": name, "pacemaker": {"mode": mode, "fault": failure}}

    well = {"rate": 75, "spo2": 97, "breathing": {"apnea": "none"}, "brain": {"imagery": False}}
    return [
        step(SCENES, "Healthy", "Sinus rhythm, breathing, and at rest", **rhythm("sinus"), **well),
        step(SCENES, "Asystole", "The heart stops", **rhythm("asystole")),
        step(SCENES, "V fib", "Ventricular fibrillation", **rhythm("vfib")),
        step(SCENES, "V tach", "Ventricular tachycardia", **rhythm("vtach")),
        step(SCENES, "Slow", "Sinus rhythm at 44 a minute", **rhythm("sinus"), rate=44),
        step(SCENES, "Fast", "Sinus rhythm at 130 a minute", **rhythm("sinus"), rate=130),
        step(
            SCENES, "Lost capture", "Spikes go on, and no beat follows", **rhythm("paced_vvi", "non_capture")
        ),
        step(SCENES, "Apnea", "Breathing stops", breathing={"apnea": "central"}),
        step(SCENES, "BCI call", "The patient imagines a grasp, and keeps it up", brain={"imagery": True}),
        Order(SCENES, "Kill detector", "SIGKILL for rpeak", "fault", {"kind": "kill", "target": "rpeak"}),
        *(step("Rhythm", name, about, **rhythm(name)) for name, about in menu.rhythms.items()),
        *map(rate, RATES),
        *map(saturation, SATURATIONS),
        *(
            step("Pacemaker", m, f"Mode {m}, over this rhythm", pacemaker={"mode": m})
            for m in menu.pacemaker_modes
        ),
        *(
            step("Pacemaker", "no_fault" if f == "none" else f, f"Its fault: {f}", pacemaker={"fault": f})
            for f in menu.pacemaker_faults
        ),
        step("Breathing", "normal", "Breathing resumes", breathing={"apnea": "none"}),
        step("Breathing", "central", "Central apnea: the chest is still", breathing={"apnea": "central"}),
        step("Breathing", "obstructive", "Obstructive apnea", breathing={"apnea": "obstructive"}),
        step("Brain", "rest", "The patient rests", brain={"imagery": False, "trials": "none"}),
        step("Brain", "imagery", "The patient calls by imagining a grasp", brain={"imagery": True}),
        step("Brain", "trials", "A cue every 8 s, to move or to rest", brain={"trials": "blind"}),
    ]
