import numpy as np
import pytest

from bedside.evaluation import pwave
from bedside.evaluation.pwave import trial
from bedside.evaluation.pwave.spliced import Gap, Spliced
from bus.errors import BadInput
from bus.messages import PWave
from bus.settings import Settings
from bus.signals import Channel, Role, Signal

T = np.arange(50) / 500
BUMP = np.sin(np.pi * np.arange(50) / 49) ** 2


def wave(mv, late_s=0.0):
    return PWave(t=0.049 + late_s, t_start=late_s, fs=500, samples=tuple(mv), fused_start=0, fused=())


def test_a_wave_of_half_the_size_has_a_quarter_of_the_energy_wrong():
    score = trial.score([wave(BUMP / 2)], T, BUMP)
    assert (score.error, score.cci) == pytest.approx((0.25, 1))


def test_a_wave_is_scored_where_it_was_placed():
    score = trial.score([wave(BUMP, late_s=0.03)], T, BUMP)
    assert score.off_s == pytest.approx(0.03, abs=0.002)
    assert score.error > 0.5


def test_a_missed_wave_counts_as_a_flat_line():
    assert trial.score([wave(BUMP, late_s=0.5)], T, BUMP) == trial.score([], T, BUMP) == (np.inf, 1, 0, 1)


def test_splicing_adds_the_p_wave_onto_the_end_of_the_t_wave():
    mv = np.zeros((1, 400))
    mv[0, 50:100], mv[0, 200:250] = 3 * BUMP, BUMP
    spliced = Spliced(Signal(Role.ECG, 500, (Channel("II"),)), mv, [Gap(99, 200, 249)], overlap=20)
    ((t, true),) = spliced.truths
    rest = spliced.read(Role.ECG, 0, 200)[0] - np.interp(np.arange(200) / 500, t, true, 0, 0)
    assert t[0] == pytest.approx(79 / 500)
    assert rest == pytest.approx(mv[0, :200], abs=1e-6)


def test_records_that_suit_neither_table_are_refused(tmp_path):
    (tmp_path / "other.hea").touch()
    (tmp_path / "other.atr").touch()
    with pytest.raises(BadInput, match="Name qtdb, mitdb"):
        pwave.evaluate([tmp_path / "other"], Settings())


@pytest.mark.slow
def test_the_published_figures_hold(data):
    simulated, _, spliced, natural = pwave.evaluate([data], Settings(), jobs=1).tables
    assert all(row["map placed %"] >= 98 and row["map error"] <= 0.03 for row in simulated.rows)
    by_map = [row for row in spliced.rows if row["method"] == "map"]
    assert all(row["NMSE"] <= most for row, most in zip(by_map, (0.15, 0.125, 0.1, 0.09), strict=True))
    assert all(row["CCI"] >= 0.925 and row["levelled"] <= 0.07 for row in by_map)
    by_map, by_subtraction, _ = natural.rows[-3:]
    assert by_map["found"] >= 175
    assert by_map["CCI"] >= max(0.62, by_subtraction["CCI"] + 0.15)
