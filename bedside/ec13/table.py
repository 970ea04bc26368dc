"""The rows of the suite, by the names that `--only` takes."""

from collections.abc import Callable, Sequence

from bedside.ec13 import counting, figures, pacing, steps
from bedside.ec13.cases import Bench, Case
from bus.errors import BadInput, unknown

ROWS: dict[str, Callable[[Bench], list[Case]]] = {
    "standstill": steps.standstill,
    "low-rate": steps.low_rate,
    "high-rate": steps.high_rate,
    "tachycardia": figures.tachycardia,
    "rate-response": steps.rate_response,
    "accuracy": counting.accuracy,
    "qrs-range": counting.qrs_range,
    "not-a-qrs": counting.not_a_qrs,
    "tall-t": counting.tall_t,
    "irregular": figures.irregular,
    "drift": counting.drift,
    "mains": counting.mains,
    "pacer-pulses": pacing.pacer_pulses,
    "ineffective-pacing": pacing.ineffective_pacing,
}


def chosen(only: Sequence[str]) -> list[str]:
    """The rows that `--only` names, in the table's order; all of them if it names none."""
    names = [name.strip().lower() for given in only for name in given.split(",")]
    for name in names:
        if name not in ROWS:
            raise BadInput(f"--only: {unknown('row', name, ROWS)}")
    return [row for row in ROWS if row in names or not names]
