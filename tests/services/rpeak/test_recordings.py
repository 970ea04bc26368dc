"""Real patients."""

import numpy as np
import pytest
import wfdb

from tests.services.rpeak.waves import errors, peaks


@pytest.mark.parametrize(
    ("name", "leads", "bpm"),
    [("mixedsignals", 3, 104), ("03700181", 1, 122), ("s0010_re", 15, 82), ("a103l-no-len", 2, 127)],
)
def test_the_heart_rate_is_right_at_other_rates_and_leads(data, name, leads, bpm):
    record = wfdb.rdrecord(data / "formats" / name, smooth_frames=False)
    found = peaks(record.e_p_signal[:leads], record.fs * record.samps_per_frame[0], block_s=60)
    assert 60 / np.diff(found).mean() == pytest.approx(bpm, abs=2)


@pytest.mark.parametrize("name", ["8", "34", "45", "90", "95"])
def test_paced_beats_are_counted_and_their_spikes_are_not(data, name):
    path = str(data / "paced" / name)
    record, marks = wfdb.rdrecord(path), wfdb.rdann(path, "ii")
    truth = marks.sample[np.array(marks.symbol) == "N"] / record.fs
    found = peaks(record.p_signal.T, record.fs)
    assert errors(found[(found > truth[0] - 0.15) & (found < truth[-1] + 0.15)], truth, 0.15) == ([], [])


@pytest.mark.parametrize(
    ("name", "most"), [("mitdb/100", 0), ("mitdb/108", 0.02), ("mitdb/208", 0.01), ("nstdb/118e06", 0.02)]
)
def test_few_beats_are_missed_or_made_up(data, name, most):
    record, marks = wfdb.rdrecord(data / name), wfdb.rdann(str(data / name), "atr")
    truth = marks.sample[np.isin(marks.symbol, list("NLRAaJSVFejE/fQ"))] / record.fs
    missed, extra = errors(peaks(record.p_signal.T, record.fs, block_s=60), truth, 0.15)
    assert sum(1 < t < truth[-1] - 1 for t in missed + extra) <= most * len(truth)
