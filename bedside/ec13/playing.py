"""Trials through the real monitor, side by side as beds, in either runtime."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from bedside import console, monitor
from bedside.ec13.cases import Trial
from bedside.ec13.checks import TRIAL_S, Seen
from bedside.ec13.steps import HR_HIGH, HR_LOW
from bedside.live import session
from bedside.plan import Plan
from bus.messages import Message
from bus.settings import Settings
from simulator.bench.stimulus import Stimulus
from simulator.patient.script import Script

BEDS = 32  # at a time: a load that two cores carry with room to spare
_USUAL_LIMITS = (Settings().alarms.hr_low, Settings().alarms.hr_high)

Played = Stimulus | Script


def with_test_limits(settings: Settings) -> Settings:
    """The rate limits belong to the tests; every other setting is the user's."""
    alarms = replace(settings.alarms, hr_low=HR_LOW, hr_high=HR_HIGH, extreme_brady=None, extreme_tachy=None)
    return replace(settings, alarms=alarms)


def plan_of(stimuli: Sequence[Played], settings: Settings) -> Plan:
    """Each bed is named by its place in `stimuli`, which tells the monitor nothing."""
    named = [replace(stimulus, name=str(number)) for number, stimulus in enumerate(stimuli)]
    return Plan(
        patients=tuple(stimulus for stimulus in named if isinstance(stimulus, Script)),
        stimuli=tuple(stimulus for stimulus in named if isinstance(stimulus, Stimulus)),
        duration_s=TRIAL_S,
        settings=with_test_limits(settings),
    )


def play(trials: Iterable[Trial], settings: Settings, *, live: bool) -> dict[Played, Seen]:
    """What the monitor said of each stimulus. One that several trials share is played once."""
    if (settings.alarms.hr_low, settings.alarms.hr_high) not in (_USUAL_LIMITS, (HR_LOW, HR_HIGH)):
        console.warn(f"the tests set their own rate limits, {HR_LOW:g} and {HR_HIGH:g}, in place of yours")
    stimuli = list(dict.fromkeys(trial.stimulus for trial in trials))
    batches = [stimuli[start : start + BEDS] for start in range(0, len(stimuli), BEDS)]
    if live and len(batches) > 1:
        console.warn(f"{len(stimuli)} trials, {BEDS} at a time: about {len(batches) * TRIAL_S / 55:.0f} min")
    seen: dict[Played, Seen] = {}
    with console.progress("Running trials", len(stimuli)) as done:
        for batch in batches:
            seen.update(zip(batch, _side_by_side(batch, settings, live), strict=True))
            done(len(seen))
    return seen


def _side_by_side(stimuli: Sequence[Played], settings: Settings, live: bool) -> list[Seen]:
    plan, seen = plan_of(stimuli, settings), [Seen() for _ in stimuli]

    def sink(message: Message, at: float) -> None:
        for bed in seen if message.bed is None else [seen[int(message.bed)]]:
            bed.add(message, at)

    if live:
        session.play_whole(plan, sink)
    else:
        playbacks = plan.open()
        for message in monitor.messages(plan.run(playbacks), playbacks):
            sink(message, message.t_emit)
    return seen
