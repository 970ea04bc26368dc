"""Apnea from SpO2: a probability for each 30 s, and the alarm that follows from them."""

import math
from collections.abc import Sequence

from bus.messages import Analyzer, Apnea, Claim, Message, Spo2
from bus.service import Core, Setup
from bus.signals import Role
from services.apnea.oximetry.alarm import GROUNDS, ModelAlarm
from services.apnea.oximetry.models import DEFAULT, Scorer
from services.apnea.oximetry.readings import EPOCH_S, Epochs

TICK_S = 5  # between repeats of what still holds
SLOWEST_HZ = 0.24  # a reading in 4 s, by a clock that may run slow; fewer cannot trace a desaturation


class _Sleeper:
    def __init__(self, bed: str, fs: float) -> None:
        self.epochs = Epochs(fs)
        self._bed, self._too_slow, self._alarm = bed, fs < SLOWEST_HZ, ModelAlarm()
        self._latest: Apnea | None = None

    def hear(self, block: Spo2) -> None:
        if not self._too_slow:
            self.epochs.hear(block)

    def tick(self, t: float, scored: Apnea | None) -> list[Message]:
        said: list[Message] = []
        held = self._alarm.onset is not None
        if scored:
            self._alarm.hear(t, scored.probability)
            self._latest = scored
            said.append(scored)
        onset = self._alarm.onset
        if held or onset is not None:
            claim = Claim(
                bed=self._bed,
                t=t if onset is None else onset,
                t_emit=t,
                condition="apnea",
                holds=onset is not None,
                detail=GROUNDS,
                valid_s=2.5 * TICK_S,
            )
            said.append(claim)
        return [*said, self._analyzer(t)]

    def _analyzer(self, t: float) -> Analyzer:
        lack = ""
        if self._too_slow:
            lack = "needs an SpO2 reading every 4 s"
        elif self._latest and self._latest.probability is None:
            lack = "SpO2 dropout"
        return Analyzer(
            bed=self._bed,
            t=t,
            t_emit=t,
            service="apnea",
            state="unable" if lack else "ready" if self._latest else "learning",
            detail=lack,
        )


class OximetryCore:
    def __init__(self, setup: Setup, fs: float, scorer: Scorer) -> None:
        self._scorer = scorer
        self._sleepers: dict[str | None, _Sleeper] = {bed.name: _Sleeper(bed.name, fs) for bed in setup.beds}
        self._tick_s = math.ceil(setup.start_s / TICK_S) * TICK_S

    def step(self, inputs: Sequence[Message], until: float) -> list[Message]:
        for message in inputs:
            if isinstance(message, Spo2):
                self._sleepers[message.bed].hear(message)
        said: list[Message] = []
        while (t := float(self._tick_s)) <= until + 1e-9:
            scored = self._score(t) if t and not t % EPOCH_S else {}
            for bed, sleeper in self._sleepers.items():
                said += sleeper.tick(t, scored.get(bed))
            self._tick_s += TICK_S
        return said

    def flush(self, end: float) -> list[Message]:
        return []

    def _score(self, t: float) -> dict[str | None, Apnea]:
        found = self._scorer([one.epochs.take(int(t) // EPOCH_S - 1) for one in self._sleepers.values()])
        return {
            bed: Apnea(bed=bed, t=t, t_emit=t, probability=probability)
            for bed, probability in zip(self._sleepers, found, strict=True)
        }


def make_core(setup: Setup) -> Core | None:
    signal, setting = setup.bed.signal(Role.SPO2), setup.settings.apnea.model
    if signal is None and setting == DEFAULT.name:
        return None
    scorer = Scorer(setting, len(setup.beds))  # a model that was named is checked whatever the bed has
    return OximetryCore(setup, signal.fs, scorer) if signal else None
