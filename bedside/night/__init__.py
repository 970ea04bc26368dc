"""A night of oximetry in figures and as a page, gathered from a run's messages in bounded memory."""

import numpy as np

from bedside import console
from bedside.night.desaturations import BASELINE_S, LASTING_S
from bedside.night.sleeper import DEPTHS, LOW_PERCENT, Sleeper
from bedside.pages import html
from bus.messages import Alarm, Apnea, Message, Run, Spo2
from bus.signals import Role
from bus.text import clock
from services.apnea.oximetry.alarm import LIKELY
from services.apnea.oximetry.readings import EPOCH_S

SHORTEST_S = 180  # of readings: a rate for the hour means nothing from less

_DEFINITIONS = (
    f"Events per hour: {EPOCH_S} s epochs with an apnea probability of {LIKELY} or more, "
    "for each hour that the model could judge.",
    f"Desaturation index (ODI): falls of at least {' or '.join(map(str, DEPTHS))} points from the highest "
    f"SpO2 of the last {BASELINE_S} s that last {LASTING_S} s, for each hour of readings.",
    f"Time under {LOW_PERCENT}%: in all, and as a share of the readings.",
    "Dropout is left out of every figure. Time awake is not, so the rates are lower than a sleep study's.",
)


class NightSummary:
    """Covers each bed that has at least `SHORTEST_S` of SpO2 readings."""

    def __init__(self) -> None:
        self._sleepers: dict[str, Sleeper] = {}

    def add(self, message: Message) -> None:
        if isinstance(message, Spo2 | Apnea | Alarm):
            if sleeper := self._sleepers.get(message.bed or ""):
                sleeper.add(message)
        elif isinstance(message, Run):
            for bed in message.beds:
                if signal := bed.signal(Role.SPO2):
                    self._sleepers.setdefault(bed.name, Sleeper(signal.fs))

    def print(self) -> None:
        rows = [{"bed": name, **_figures(sleeper)} for name, sleeper in self._covered().items()]
        if rows:
            console.table("Oximetry", list(rows[0]), [list(row.values()) for row in rows])
            for line in ("", *_DEFINITIONS):
                console.say(line)

    def page(self) -> bytes:
        from bedside.night.plot import plot  # matplotlib is slow to load, and printing does not need it

        sections = [
            html.tag("section", html.tag("h2", name), html.facts(_figures(sleeper).items()), plot(sleeper))
            for name, sleeper in self._covered().items()
        ]
        nothing = html.tag("p", f"No bed had {SHORTEST_S // 60} minutes of SpO2 readings.")
        notes = (*_DEFINITIONS, "Bedside is not a medical device, and this is not a diagnosis.")
        definitions = html.tag("section", html.tag("h2", "Definitions"), *(html.tag("p", n) for n in notes))
        return html.page("Overnight oximetry", *(sections or [nothing]), definitions)

    def _covered(self) -> dict[str, Sleeper]:
        return {name: sleeper for name, sleeper in self._sleepers.items() if sleeper.read_s >= SHORTEST_S}


def _figures(sleeper: Sleeper) -> dict[str, str]:
    read_s = sleeper.read_s
    return {
        "readings": clock(read_s),
        "dropout": clock(sleeper.watched_s - read_s),
        "events per hour": _hourly(sleeper.events, sleeper.epochs * EPOCH_S),
        **{f"ODI {depth}%": _hourly(falls.count, read_s) for depth, falls in sleeper.desaturations.items()},
        f"time under {LOW_PERCENT}%": f"{clock(sleeper.low_s)} ({sleeper.low_s / read_s:.1%})",
        "mean SpO2": f"{sleeper.total / read_s:.1f}",
        "lowest": f"{np.nanmin(sleeper.spo2.low):.3g}",
        "apnea alarms": str(sleeper.alarms),
    }


def _hourly(count: int, seconds: int) -> str:
    return f"{3600 * count / seconds:.1f}" if seconds else "-"
