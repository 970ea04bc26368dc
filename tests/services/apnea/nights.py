"""SpO2 for the tests, at 1 Hz."""

import numpy as np
import wfdb


def dips(duration_s, depth=9, period_s=45, from_s=60, to_s=np.inf, level=96):
    """A slow fall and a quick recovery in each period, as in sleep apnea."""
    t = np.arange(duration_s)
    shape = np.interp((t - from_s) % period_s / period_s, [0, 0.25, 0.8, 1], [0, 0, 1, 0])
    return np.rint(level - depth * shape * (t >= from_s) * (t < to_s))


def save(folder, name, spo2, labels):
    digits = np.asarray(spo2, int)[:, None]
    fields = {"fmt": ["16"], "adc_gain": [1], "baseline": [0], "write_dir": str(folder)}
    wfdb.wrsamp(name, 1, ["%"], ["SpO2"], d_signal=digits, **fields)
    (folder / f"{name}.epochs").write_text(labels + "\n")
    return folder / name
