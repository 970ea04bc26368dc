"""The picture of one night."""

import numpy as np

from bedside.night.sleeper import COLUMNS, LOW_PERCENT, Outline, Sleeper
from bedside.pages import charts
from bedside.pages.html import Markup
from services.apnea.oximetry.alarm import LIKELY
from services.dsp.exact import Floats

_HOURS_FROM_S = 7200


def _steps(outline: Outline, unit_s: int) -> tuple[Floats, Floats, Floats]:
    """Both edges of each column, with its lowest and highest value."""
    edges = np.arange(COLUMNS + 1) * (outline.step_s / unit_s)
    return np.repeat(edges, 2)[1:-1], np.repeat(outline.low, 2), np.repeat(outline.high, 2)


def plot(sleeper: Sleeper) -> Markup:
    unit, unit_s = ("hours", 3600) if sleeper.watched_s >= _HOURS_FROM_S else ("minutes", 60)
    with charts.chart(11, 4.2) as figure:
        above, below = figure.subplots(2, sharex=True, height_ratios=(2, 1))
        figure.subplots_adjust(left=0.06, right=0.99, top=0.97, bottom=0.11, hspace=0.12)
        above.fill_between(*_steps(sleeper.spo2, unit_s), color=charts.INK, linewidth=0.5)
        above.axhline(LOW_PERCENT, color=charts.BAD, linewidth=0.7, linestyle="--")
        above.set(ylabel="SpO2, %", ylim=(min(np.nanmin(sleeper.spo2.low) - 2, 84), 100.5))
        above.yaxis.get_major_locator().set_params(integer=True, steps=[1, 2, 5, 10])
        t, _, probability = _steps(sleeper.probability, unit_s)
        below.fill_between(t, probability, color=charts.NOTE, linewidth=0)
        below.axhline(LIKELY, color=charts.MUTED, linewidth=0.7, linestyle="--")
        raised = np.flatnonzero(sleeper.raised.high > 0) * sleeper.raised.step_s / unit_s
        below.plot(raised, np.full(len(raised), 1.08), "v", color=charts.BAD, markersize=4)
        below.set(ylabel="apnea probability", ylim=(0, 1.16), yticks=(0, LIKELY, 1))
        below.set(xlabel=f"{unit} from the start", xlim=(0, sleeper.watched_s / unit_s))
        return charts.inline(
            figure,
            "SpO2, and the probability of apnea in each 30 s. "
            "A triangle marks an apnea alarm, and a gap is dropout.",
        )
