"""The BCI's figures, each with its 95% interval."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from bedside.evaluation.bci.comparison import METHODS, NEW_TRIALS, PEER
from bedside.evaluation.bci.live import Calls
from bedside.evaluation.report import Cell, Row, Table, percent
from services.dsp.exact import Flags

OURS = "re-centred, live"
_Z = 1.96
_RESAMPLES = 2000


@dataclass(frozen=True)
class Fold:
    """One recording, held out."""

    name: str
    last: bool
    wrong: Mapping[str, Flags]
    """By method, with no calibration."""
    recorded: Calls
    spliced: Calls


def wilson(count: int, total: int) -> str:
    centre = count + _Z**2 / 2
    half = _Z * math.sqrt(count * (total - count) / total + _Z**2 / 4)
    return _interval(*(100 * (centre + side) / (total + _Z**2) for side in (-half, half)))


def _interval(low: float, high: float) -> str:
    return f"{low:.1f} to {high:.1f}"


def _errors(folds: Sequence[Fold], method: str) -> tuple[int, int]:
    return sum(int(fold.wrong[method].sum()) for fold in folds), sum(
        len(fold.wrong[method]) for fold in folds
    )


def _excess(folds: Sequence[Fold], method: str) -> str:
    """Over our error. Whole recordings are resampled, since the trials of one go wrong together."""
    gaps = np.array([100 * (fold.wrong[method].mean() - fold.wrong[OURS].mean()) for fold in folds])
    means = np.random.default_rng(0).choice(gaps, (_RESAMPLES, len(gaps))).mean(axis=1)
    return _interval(*np.percentile(means, [2.5, 97.5]))


def by_recording(folds: Sequence[Fold]) -> Table:
    def row(name: str, some: Sequence[Fold]) -> Row:
        shown = [method for method in ("HIST", "PROTO", "CONCAT", PEER, OURS) if method in folds[0].wrong]
        errors = {method: percent(*_errors(some, method)) for method in shown}
        return {"held out": name, "trials": _errors(some, OURS)[1], **errors}

    rows = [row(fold.name, [fold]) for fold in folds]
    return Table("Wrong decisions with no calibration, %", rows, row(f"all {len(folds)}", folds))


def by_method(folds: Sequence[Fold]) -> Table:
    lasts = [fold for fold in folds if fold.last]
    rows: list[Row] = [
        {
            "method": method,
            "all folds %": percent(*_errors(folds, method)),
            "all, interval": wilson(*_errors(folds, method)),
            "last recordings %": percent(*_errors(lasts, method)),
            "last, interval": wilson(*_errors(lasts, method)),
            "points worse than live": None if method == OURS else _excess(folds, method),
        }
        for method in folds[0].wrong
    ]
    return Table("Wrong decisions with no calibration, by method", rows)


def by_new_trials(title: str, folds: Sequence[Mapping[tuple[str, int], Flags]]) -> Table:
    """A cell is filled only if every fold has it, so that all are on the same trials."""

    def cell(method: str, count: int) -> Cell:
        if not all((method, count) in fold for fold in folds):
            return None
        return 100 * float(np.concatenate([fold[method, count] for fold in folds]).mean())

    rows: list[Row] = [
        {"method": method, **{f"{count} new": cell(method, count) for count in NEW_TRIALS}}
        for method in METHODS
    ]
    return Table(f"{title}, % wrong of {sum(len(fold['HIST', 0]) for fold in folds)} trials", rows)


def by_calls(title: str, calls: Mapping[str, Sequence[Calls]]) -> Table:
    def row(name: str, some: Sequence[Calls]) -> Row:
        delays = [delay for each in some for delay in each.delays_s]
        attempts, false = sum(each.attempts for each in some), sum(each.false for each in some)
        hours = sum(each.rest_s for each in some) / 3600
        # Poisson's exact interval.
        low, high = float(gammaincinv(false, 0.025)) if false else 0.0, float(gammaincinv(false + 1, 0.975))
        return {
            "person": name,
            "attempts": attempts,
            "caught": len(delays),
            "caught %, interval": wilson(len(delays), attempts) if attempts else None,
            "median delay s": float(np.median(delays)) if delays else None,
            "rest min": 60 * hours,
            "false": false,
            "false an hour": false / hours if hours else None,
            "false, interval": _interval(low / hours, high / hours) if hours else None,
        }

    everyone = [each for some in calls.values() for each in some]
    return Table(title, [row(*person) for person in calls.items()], row("all", everyone))
