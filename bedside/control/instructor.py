"""What a screen asks for, done by adding it to the run's scenario, which can therefore always be saved."""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import msgspec

from bedside import settings
from bedside.checking import Table
from bedside.plan import Plan
from bedside.scenario import reading
from bedside.scenario.model import Scenario
from bus.errors import BadInput
from bus.messages import Inject, Instruct, Menu, Message, Notice, Run
from bus.truth import Amendment
from simulator.amending import amended
from simulator.faults.kinds import KINDS
from simulator.patient.rhythms import RHYTHMS, Mode
from simulator.patient.script import PacerFault
from simulator.playback import Playback

_AHEAD_S = 0.7  # a patient's samples are fixed this far ahead, since a beat's P wave comes before it
_AFTER_S = 15.0  # a saved scenario goes on this long, so that its last alarm can come


class Instructor:
    def __init__(self, scenario: Scenario, playbacks: Sequence[Playback], *, story: bool = False) -> None:
        """A `story` ends when the instructor takes over."""
        self._scenario, self._story = scenario, story
        self._playbacks = {playback.bed.name: playback for playback in playbacks}
        self._captioned_to = -1.0

    def hear(self, message: Message, now: float) -> list[Message]:
        if isinstance(message, Run):
            return [self._menu()]
        if not isinstance(message, Instruct):
            return []
        try:
            return [self._save(now)] if message.action == "save" else self._add(message, now)
        except BadInput as error:
            return [Notice(t=now, t_emit=now, kind="refused", text=str(error))]

    def tick(self, now: float) -> list[Message]:
        period = self._scenario.table.get("repeat", math.inf)
        after, self._captioned_to = self._captioned_to, now
        due = [c for c in self._scenario.captions if c.at <= now and (now - c.at) % period < now - after]
        return [Notice(t=now, t_emit=now, kind="caption", text=caption.text) for caption in due]

    def _menu(self) -> Menu:
        return Menu(
            simulated=tuple(script.name for script in self._scenario.plan.patients),
            rhythms={name: row.description for name, row in RHYTHMS.items()},
            pacemaker_modes=get_args(Mode),
            pacemaker_faults=get_args(PacerFault),
            signal_faults={name: row.description for name, row in KINDS.items()},
            targets=tuple(reading.TARGETS),
        )

    def _add(self, request: Instruct, now: float) -> list[Message]:
        before, speed = self._scenario, self._scenario.plan.speed
        at = math.ceil(10 * (now + _AHEAD_S * max(speed, 1))) / 10
        table = _cut(before.table, at) if self._story else dict(before.table)
        table[request.action] = [*table.get(request.action, []), {**request.entry, "at": at}]
        after = reading.build(table, "console", before.folder / "console", endless=True)
        after.plan.check_targets()
        scripts = {script.name: script for script in after.plan.patients}
        said: list[Message] = [Inject(), Notice(kind="caption", text="")] if self._story else []
        for name, playback in self._playbacks.items():
            script, faults = scripts.get(name), after.plan.faults_on(name)
            if faults != before.plan.faults_on(name) or (script and script not in before.plan.patients):
                amended(playback, faults, after.plan.seed)  # refuses a fault that the bed has no signal for
                as_json = msgspec.json.encode(script).decode() if script else None
                said.append(Amendment(bed=name, script=as_json, faults=msgspec.json.encode(faults).decode()))
        said += [Inject(fault=fault) for fault in after.plan.faults[-1:] if request.entry.get("target")]
        self._scenario = dataclasses.replace(after, plan=msgspec.structs.replace(after.plan, speed=speed))
        self._story = False
        said.append(Notice(kind="done", text=", ".join(f"{k} = {v}" for k, v in request.entry.items())))
        return [msgspec.structs.replace(message, t=now, t_emit=now) for message in said]

    def _save(self, now: float) -> Notice:
        table = _cut(self._scenario.table, now + _AHEAD_S * 2)
        last_end = max((fault.end for fault in self._scenario.plan.faults if fault.at <= now), default=0.0)
        table = {**table, "duration": math.ceil(max(now, last_end) + _AFTER_S)}
        table = {
            key: value for key, value in table.items() if key not in ("expect", "forbid", "name", "about")
        }
        content = reading.dumps(table, "what an instructor did. Play it with `bedside run`.")
        for number in itertools.count(1):
            path = Path(f"scenario-{number}.toml")
            try:
                with path.open("xb") as file:
                    file.write(content)
                break
            except FileExistsError:
                continue
            except OSError as error:
                raise BadInput(
                    f"{path}: {error.strerror}. Start Bedside in a folder that it can write to."
                ) from None
        return Notice(t=now, t_emit=now, kind="done", text=f"saved as {path.absolute()}")


def _cut(table: Table, at: float) -> Table:
    """With every turn of a repeating story written out, and nothing from `at` on."""
    period = table.get("repeat")
    cut = {key: value for key, value in table.items() if key != "repeat"}
    for key in ("step", "fault", "caption"):
        turns = range(math.ceil(at / period)) if period and key != "fault" else range(1)
        entries = (
            {**entry, "at": entry["at"] + n * (period or 0)} for n in turns for entry in table.get(key, [])
        )
        cut[key] = [entry for entry in entries if entry["at"] < at]
    return cut


def of_recordings(plan: Plan, playbacks: Sequence[Playback]) -> Scenario:
    """A replay as a scenario, so that faults can be laid over it."""
    options = {"start": plan.start_s, "loop": plan.loop, "signal": list(plan.signals), "fs": plan.rate}
    beds = [
        {
            "name": p.bed.name,
            "file": str(p.source.files[0].absolute()),
            **{k: v for k, v in options.items() if v},
        }
        for p in playbacks
    ]
    table = {"settings": settings.changed(plan.settings), "bed": beds}
    return dataclasses.replace(reading.build(table, "replay", endless=True), plan=plan)
