import numpy as np
import pytest
import wfdb

from bedside.evaluation import vitals
from bus.conditions import Kind, Priority
from bus.errors import BadInput
from bus.messages import Alarm, Vitals
from bus.settings import Settings
from tests.services.rpeak.pulses import FS, every, wave


def test_a_null_of_ours_is_wrong_and_a_null_of_theirs_is_left_out():
    said = [Vitals(t=t, hr=hr) for t, hr in ((1, None), (2, 85), (3, 86), (4, 80), (6, 80))]
    row = vitals.score("r", {"hr": dict.fromkeys((1, 2, 3, 5, 6, 7), 80.0)}, said).row()
    assert (row["hr within 5 %"], row["resp within 3 %"]) == (40, None)


def test_each_asystole_or_fibrillation_raised_is_a_false_arrest():
    changes = [("asystole", "raised"), ("asystole", "cleared"), ("vfib", "raised"), ("hr_low", "raised")]
    said = [Alarm(condition=c, state=s, priority=Priority.HIGH, kind=Kind.PHYSIOLOGICAL) for c, s in changes]
    assert vitals.score("r", {}, said).arrests == 2


def test_both_layouts_are_scored_against_their_numerics(tmp_path):
    t = np.arange(60 * FS) / FS
    signals = np.column_stack([np.sin(2 * np.pi * t / 3), wave(every(75, stop=60), 60)])
    header = "Time [s], RESP, PLETH"
    np.savetxt(tmp_path / "p_1_Signals.csv", np.c_[t, signals], "%.4f", ",", header=header, comments="")
    (tmp_path / "p_1_Numerics.csv").write_text(
        "Time [s], PULSE, RESP\n" + "".join(f"{second},75,30\n" for second in range(20, 60))
    )
    options = {"fmt": ["16"] * 2, "write_dir": tmp_path}
    wfdb.wrsamp("p2", FS, ["NU"] * 2, ["RESP", "PLETH"], signals, **options)
    numerics = np.array([[np.nan, np.nan]] * 20 + [[90, 20], [91, 21]] * 20)
    wfdb.wrsamp("p2n", 1, ["bpm", "pm"], ["PULSE,", "RESP,"], numerics, **options)
    table = vitals.evaluate([tmp_path], Settings(), jobs=1).tables[0]
    shares = [(row["record"], row["pulse within 5 %"], row["resp within 3 %"]) for row in table.rows]
    assert shares == [("p_1", 100, 0), ("p2", 0, 100)]


def test_missing_or_damaged_numerics_are_refused_by_name(tmp_path):
    (tmp_path / "p_Signals.csv").write_text("Time [s], RESP\n0,0\n")
    with pytest.raises(BadInput, match="no recording with its monitor's numerics"):
        vitals.evaluate([tmp_path], Settings(), jobs=1)
    (tmp_path / "p_Numerics.csv").write_text("Time [s], HR\n0,eighty\n")
    with pytest.raises(BadInput, match=r"p_Numerics\.csv: cannot be read"):
        vitals.evaluate([tmp_path], Settings(), jobs=1)


@pytest.mark.slow
def test_all_of_bidmc(data):
    table = vitals.evaluate([data], Settings(), jobs=1).tables[0]
    assert len(table.rows) == 8
    assert min(table.total["hr within 5 %"], table.total["pulse within 5 %"]) >= 95
    assert table.total["resp within 3 %"] >= 85
    assert table.total["false arrests"] == 0
