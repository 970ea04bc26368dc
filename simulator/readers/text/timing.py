"""A table's sample rate, from three witnesses that must agree: `--rate`, the metadata and the time column."""

from collections.abc import Collection
from dataclasses import dataclass, field

from bus.errors import BadInput
from bus.signals import Role
from bus.text import clock as clock_text
from simulator.readers import limits
from simulator.readers.options import RATE_TOLERANCE, option, same_rate
from simulator.readers.roles import READINGS
from simulator.readers.runs import Runs
from simulator.readers.text import metadata, timeline
from simulator.readers.text.clock import Clock, tick_of
from simulator.readers.text.layout import Layout
from simulator.readers.text.rows import Rows

_NOTABLE_STRAY_S = 0.25  # less would not show in a time to alarm
_UNEVEN = 0.05  # of the recording's length; rows that stray further have no one rate


@dataclass(frozen=True)
class Timing:
    fs: float
    runs: Runs
    notes: list[str] = field(default_factory=list)


def stated_rate(
    layout: Layout, roles: Collection[Role], rate: float | None, *, timed: bool
) -> tuple[float | None, str]:
    """The rate that the user or the metadata gives, and a note if it was only mentioned in passing."""
    waveform = bool(set(roles) - READINGS - {Role.RESP})
    stated = metadata.stated_rates(layout.preamble, waveform=waveform)
    listed = " and ".join(f"{fs:g}" for fs in stated)
    if rate is not None:
        if stated and not timed and not any(same_rate(rate, fs) for fs in stated):
            raise BadInput(
                f"{layout.path}: --rate {rate:g} contradicts the file, which says {listed} Hz. "
                "Leave it out, or mend that line."
            )
        return rate, ""
    if len(stated) == 1:
        limits.check_rate(f"{layout.path}, above the table", stated[0])
        return stated[0], ""
    if timed:
        return None, ""
    if stated:
        raise BadInput(f"{layout.path}: it states sample rates of {listed} Hz. Pick one with --rate HZ.")
    if len(mentioned := metadata.mentioned_rates(layout.preamble, waveform=waveform)) == 1:
        limits.check_rate(f"{layout.path}, above the table", mentioned[0])
        return mentioned[
            0
        ], f"took the {mentioned[0]:g} Hz above the table for the sample rate; --rate sets it"
    return None, ""


def no_rate(place: str) -> BadInput:
    return BadInput(
        f"{place}: it states no sample rate, and has no time column that gives one. "
        "Give --rate HZ, or name the column with --signal CHANNEL=time:UNIT."
    )


def time_rows(
    place: str, rows: Rows, clock: Clock, roles: Collection[Role], stated: float | None, *, by_user: bool
) -> Timing:
    times = rows.times
    survey = timeline.survey(place, times)
    if survey is None:
        if stated is None:
            raise no_rate(place)
        return Timing(stated, Runs.unbroken(times.count))
    tick_s, note = tick_of(place, clock, times.read(0, 100)[0], survey.step, roles, stated)
    notes = [text for text in (clock.note, note) if text]
    step, line = rows.longest_step
    if not step * tick_s <= limits.MAX_TEXT_GAP_S:
        raise BadInput(
            f"{place}, line {line}: the time in {clock.label} jumps by {step * tick_s / 86_400:.4g} days, "
            "and the limit for a gap is one day. Mend that time, or split the file there."
        )
    measured = 1 / (survey.step * tick_s)
    limits.check_rate(f"{place}, by the times in {clock.label}", float(f"{measured:.4g}"))
    fs = timeline.roundest_rate(measured, survey.precision)
    if stated is not None:
        error = abs(stated / measured - 1)
        if error > RATE_TOLERANCE + min(survey.precision, 0.1):
            raise BadInput(
                f"{place}: {'--rate' if by_user else 'its metadata'} says {stated:g} Hz, but the times in "
                f"{clock.label} say {fs:g} Hz. Give --rate {fs:g} to trust the times, or "
                f"{option(clock.label, 'ignore')} to do without them."
            )
        fs = stated
    runs = survey.runs(1 / (fs * tick_s), times.count)
    stray_s = timeline.furthest_stray(times, runs, 1 / (fs * tick_s)) * tick_s
    if stray_s > max(_NOTABLE_STRAY_S, 2 / fs, 1.1 * survey.resolution * tick_s):
        if set(roles) <= READINGS and fs < 2 and not by_user:
            step, runs = timeline.by_own_times(place, times)
            fs = timeline.roundest_rate(1 / (step * tick_s), 1e-6)
            notes.append(f"its rows are unevenly spaced, so it plays the latest reading every {1 / fs:.3g} s")
        elif stray_s > max(_UNEVEN * runs.length / fs, 1.5):
            raise BadInput(
                f"{place}: the times in {clock.label} are up to {stray_s:.3g} s from any one sample rate. "
                f"Resample the file, or give {option(clock.label, 'ignore')} and --rate HZ."
            )
        else:
            notes.append(
                f"played evenly at {fs:g} Hz, its rows are up to {stray_s:.2g} s from their written times"
            )
    if runs.missing:
        notes.append(f"gaps in its times, {clock_text(runs.missing / fs)} in all, play as missing signal")
    return Timing(fs, runs, notes)
