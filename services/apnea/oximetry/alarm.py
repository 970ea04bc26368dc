"""When the model's probabilities amount to an alarm."""

from collections import deque

from services.apnea.oximetry.readings import EPOCH_S

GROUNDS = "spo2 model"
LIKELY = 0.5  # an epoch from here up counts as apnea
SURE = 0.75  # and from here up raises the alarm
HOLD_EPOCHS = 3  # apneas come about a minute apart, and a train of them is one alarm


class ModelAlarm:
    def __init__(self) -> None:
        self._likely: deque[bool] = deque(maxlen=HOLD_EPOCHS)
        self.onset: float | None = None
        """The start of the epoch that raised it, while it holds."""

    def hear(self, t: float, probability: float | None) -> None:
        """Take the epoch that ends at `t`."""
        self._likely.append(probability is not None and probability >= LIKELY)
        if probability is None or not any(self._likely):
            self.onset = None
        elif self.onset is None and probability >= SURE:
            self.onset = t - EPOCH_S
