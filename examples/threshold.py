"""The least that a detector can be: a beat wherever the first lead rises steeply.

bedside ec13 --set services.rpeak=examples/threshold.py:Threshold
"""

from bedside.plugin import Beat, Ecg

RISE_MV = 0.3  # within 30 ms
REFRACTORY_S = 0.2


class Threshold:
    def __init__(self, rates, channels):
        self.fs = rates.get("ecg", 1)
        self.lag = max(round(0.03 * self.fs), 1)
        self.recent = []
        self.last_s = -1.0

    def step(self, inputs):
        for block in inputs:
            if isinstance(block, Ecg):
                for number, mv in enumerate(block.data[0].tolist(), start=block.index):
                    self.recent = [*self.recent[-self.lag :], mv]
                    t = number / self.fs
                    if mv - self.recent[0] > RISE_MV and t - self.last_s > REFRACTORY_S:
                        self.last_s = t
                        yield Beat(t=t)
