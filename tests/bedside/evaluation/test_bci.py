import re
from pathlib import Path

import numpy as np
import pytest

from bedside.evaluation.bci import comparison, evaluate, live, people, tables
from bedside.training.bci.lessons import Trials
from bus.errors import BadInput
from bus.messages import Claim
from bus.settings import Settings
from simulator.export import write_edf
from simulator.patient.source import Patient
from tests.services.bci import rig


def test_files_are_grouped_by_person_in_the_order_of_their_numbers(tmp_path):
    for name in "sub-1_run-10", "sub-1_run-2", "bo1", "bo2":
        (tmp_path / f"{name}.edf").touch()
    found = {person.name: [file.stem for file in person.files] for person in people.find([tmp_path])}
    assert found == {"bo": ["bo1", "bo2"], "sub-1": ["sub-1_run-2", "sub-1_run-10"]}
    with pytest.raises(BadInput, match="only recording"):
        people.find([tmp_path / "bo1.edf"])


def test_a_call_counts_once_and_is_false_outside_an_attempt():
    times = {22: True, 23: True, 24: True, 35: False, 50: True, 51: False}
    said = [Claim(t_emit=t, condition="bci_call", holds=holds) for t, holds in times.items()]
    calls = live.calls(said, [(15, 25), (70, 80)], 100)
    assert (calls.attempts, calls.delays_s, calls.false, round(calls.rest_s)) == (2, (7,), 1, 64)


def test_splicing_puts_only_imagery_in_an_attempt_and_none_outside():
    cues, slope = [10, 20, 30, 40, 50], np.zeros(round(60 * rig.FS), np.float32)
    for t in cues:
        slope[round(t * rig.FS) : round((t + 4.5) * rig.FS)] = 1
    source, attempts = live.spliced(rig.signal(["C3"]), np.cumsum(slope)[None], cues)
    rising = np.flatnonzero(np.diff(source.read(None, 0, 10**6)[0])) / rig.FS
    assert attempts == [(25, 39)]
    assert (rising[0], rising[-1], len(rising) / rig.FS) == pytest.approx((25, 39, 14), abs=0.1)


def test_the_trials_that_calibrate_are_never_tested(monkeypatch):
    seen = []

    def spy(history, new, tested):
        seen.append(
            (set(np.concatenate([h.values for h in history])), set(new.values if new else ()), set(tested))
        )

    monkeypatch.setattr(comparison, "METHODS", {"spy": spy})
    comparison.curves([Trials(np.arange(40) + 40 * i, np.arange(40) % 2 == 0) for i in range(4)], 2)
    assert [tuple(map(len, sets)) for sets in seen[:4]] == [(80, new, 20) for new in (0, 20, 40, 60)]
    assert all(len(set.union(*sets)) == sum(map(len, sets)) for sets in seen)


def test_wilsons_interval():
    assert (tables.wilson(40, 200), tables.wilson(10, 10)) == ("15.0 to 26.1", "72.2 to 100.0")


@pytest.mark.slow
def test_simulated_recordings_are_scored_and_a_missing_peer_is_not_run(tmp_path, monkeypatch):
    monkeypatch.setattr(comparison, "find_spec", lambda name: None)
    for seed in range(3):
        write_edf(Patient(rig.person(seed, trials="labelled")), tmp_path / f"ann_run-{seed}.edf", 196)
    report = evaluate([tmp_path], Settings(), jobs=1)
    assert report.tables[0].total["trials"] == 72
    assert report.tables[0].total[tables.OURS] < 10
    assert "not run" in report.notes[-1]


@pytest.mark.slow
def test_the_published_figures_hold(data):
    _, methods, _, _, recorded, spliced = evaluate([data], Settings(), jobs=1).tables
    page = (Path(__file__).parents[3] / "docs" / "bci.md").read_text()
    for row in methods.rows:
        published = re.search(rf"\| \**{row['method']}\** \| \**([\d.]+).*?\| \**([\d.]+)", page).groups()
        assert [row["all folds %"], row["last recordings %"]] == pytest.approx(
            list(map(float, published)), abs=0.6
        )
    assert methods.rows[-1]["last recordings %"] <= 22
    for calls in recorded.total, spliced.total:
        assert f"| {calls['caught']} of {calls['attempts']} " in page
        assert f"| {calls['false an hour']:.1f} (" in page
