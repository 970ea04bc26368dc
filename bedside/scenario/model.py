"""A scenario, checked and ready to play."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, Struct, structs

from bedside.checking import Table
from bedside.plan import Plan
from bedside.settings import changed
from bus.conditions import EC13_LIMIT_S
from bus.settings import Settings

VERSION = 1
MAX_S = 7 * 86_400

Time = Annotated[float, Meta(ge=0, le=MAX_S)]
Length = Annotated[float, Meta(gt=0, le=MAX_S)]


class Expect(Struct, frozen=True, kw_only=True):
    """One of `alarm` is raised between `after` and `after + within`, on `bed` or else on every bed."""

    alarm: tuple[str, ...]
    after: Time = 0.0
    within: Length = EC13_LIMIT_S
    bed: str | None = None


class Forbid(Struct, frozen=True, kw_only=True):
    """None of `alarm` is raised: in the whole run, or else in the span that is given."""

    alarm: tuple[str, ...]
    after: Time = 0.0
    within: Length = MAX_S
    bed: str | None = None


class Caption(Struct, frozen=True, kw_only=True):
    """Words for the screen of a live run."""

    at: Time
    text: str


@dataclass(frozen=True)
class Scenario:
    name: str
    about: str
    plan: Plan
    table: Table
    """As it was written, to be changed and saved again."""
    folder: Path
    """Where the files that it names are looked for."""
    expects: tuple[Expect, ...] = ()
    forbids: tuple[Forbid, ...] = ()
    captions: tuple[Caption, ...] = ()
    strict: bool = False
    """It is judged by every rule of a campaign too."""
    path: Path | None = None

    def played_with(self, settings: Settings, **changes: Any) -> "Scenario":
        """With these settings in place of its own, and other `changes` to its plan."""
        table = {**self.table, "settings": changed(settings)}
        return dataclasses.replace(
            self, table=table, plan=structs.replace(self.plan, settings=settings, **changes)
        )
