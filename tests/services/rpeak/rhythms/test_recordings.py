"""The figures of docs/rhythms.md that the shipped model gives, through the whole monitor."""

import pytest

from bedside.evaluation import afib, vfib
from bedside.evaluation.episodes import overlaps
from bus.settings import Settings

pytestmark = pytest.mark.slow


def vfib_spans(header):
    return vfib.alarms(header.with_suffix(""), Settings())[0]["vfib"]


def test_ventricular_fibrillation_is_caught_and_calm_time_is_mostly_quiet(data):
    total = vfib.evaluate([data], Settings()).tables[0].total
    assert total["VF"] == 51
    assert total["caught %"] >= 93
    assert total["vfib in calm %"] <= 1.0


def test_atrial_fibrillation_is_found_by_duration(data):
    total = afib.evaluate([data], Settings()).tables[0].total
    assert total["Se %"] >= 90
    assert total["+P %"] >= 90


def test_noise_is_not_fibrillation(data):
    headers = sorted((data / "nstdb").glob("*.hea"))
    assert len(headers) == 9
    assert [header.stem for header in headers if vfib_spans(header)] == []


def test_true_icu_fibrillation_alarms_are_kept_and_false_ones_dropped(data):
    folder = data / "challenge2015"
    rows = [line.split(",") for line in (folder / "ALARMS").read_text().split() if "Fib" in line]
    kept = [true for name, _, true in rows if overlaps(vfib_spans(folder / name), 74, 90)]
    assert kept.count("1") == 4
    assert kept.count("0") == 0
