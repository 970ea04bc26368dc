"""When the model's probabilities amount to an alarm.

No threshold on one epoch tells an apnea from an arrest or a probe that shifts: each is one steep fall.
Sleep apnea repeats, so the alarm waits for more than one fall can give. The SpO2 limits watch for the rest.
"""

from collections import deque

from services.apnea.oximetry.readings import EPOCH_S

GROUNDS = "spo2 model"
LIKELY = 0.5  # an epoch from here up counts as apnea
RECENT_EPOCHS = 6  # room for two slow cycles of apnea and recovery
EXPECTED = 2.0  # apnea epochs among those, as the sum of their probabilities; one fall gives about 1.5
HOLD_EPOCHS = 4  # a train of apneas is one alarm


class ModelAlarm:
    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=RECENT_EPOCHS)
        self.onset: float | None = None
        """The start of the epoch that raised it, while it holds."""

    def hear(self, t: float, probability: float | None) -> None:
        """Take the epoch that ends at `t`."""
        self._recent.append(probability or 0.0)
        if probability is None or max(list(self._recent)[-HOLD_EPOCHS:]) < LIKELY:
            self.onset = None
        elif self.onset is None and probability >= LIKELY and sum(self._recent) >= EXPECTED:
            self.onset = t - EPOCH_S
