import pickle
import re

import numpy as np
import pytest

from bedside.night import NightSummary
from bedside.pages.html import HTML_STARTS
from bus.messages import Apnea, Bed, Run, samples
from bus.signals import Channel, Role, Signal
from tests.cases import Arrays, play
from tests.services.apnea.nights import dips


def summed(beds, fs=1.0, block=60):
    signal = Signal(Role.SPO2, fs, (Channel("SpO2"),))
    night = NightSummary()
    night.add(Run(beds=(Bed("ecg only", ()), *(Bed(name, (signal,)) for name in beds))))
    for name, x in beds.items():
        for at in range(0, len(x), block):
            night.add(samples(name, signal, at, np.float32(x[None, at : at + block])))
    return night


@pytest.fixture
def printed(capsys):
    def rows(night):
        night.print()
        header, _, *lines = capsys.readouterr().out.split("\n\n")[0].splitlines()[2:]
        names = re.split(r"\s{2,}", header.strip())
        return [dict(zip(names, re.split(r"\s{2,}", line.strip()), strict=True)) for line in lines]

    return rows


def square(*parts):
    return np.concatenate([np.full(seconds, float(level)) for seconds, level in parts])


@pytest.mark.parametrize(("fs", "block"), [(1, 60), (0.25, 1), (8, 333)])
def test_the_figures_of_a_known_hour_leave_dropout_out(fs, block, printed):
    cycle = square((200, 96), (20, 88), (60, 96), (20, 93), (36, 96), (4, 91), (20, 96), (40, 0))
    x = np.tile(cycle, 10)[(np.arange(4000 * fs) / fs).astype(int)]
    night = summed({"a": x}, fs, block)
    for number, probability in enumerate([0.9, 0.5, None, None, *[0.49] * 58], 1):
        night.add(Apnea(bed="a", t=30 * number, probability=probability))
    (row,) = printed(night)
    assert (row["readings"], row["dropout"], row["lowest"]) == ("1:00:00.0", "6:40.0", "88")
    assert (row["events per hour"], row["ODI 3%"], row["ODI 4%"]) == ("4.0", "20.0", "10.0")
    assert row["time under 90%"] == "3:20.0 (5.6%)"


@pytest.mark.parametrize(
    ("x", "index"),
    [
        (square((300, 97), (30, np.nan), (3270 + 30, 91)), "0.0"),
        (square((300, 97), (15, 88), (5, np.nan), (15, 88), (3270, 97)), "1.0"),
        (square((300, 97), (3300, 90)) + np.arange(3600) % 2, "1.0"),
        (np.linspace(98, 85, 3600), "0.0"),
    ],
    ids=["lower after dropout", "gap in a dip", "stays low and flickers", "drift"],
)
def test_what_is_one_desaturation_and_what_is_none(x, index, printed):
    assert printed(summed({"a": x}))[0]["ODI 3%"] == index


def test_a_run_of_the_monitor_is_summed_up(printed):
    night = NightSummary()
    for message in play(Arrays({Role.SPO2: (1, dips(900, from_s=0))})):
        night.add(message)
    (row,) = printed(night)
    assert (row["ODI 4%"], row["apnea alarms"]) == ("80.0", "1")
    assert float(row["events per hour"]) == pytest.approx(80, abs=20)


def test_beds_with_little_spo2_are_left_out(capsys):
    night = summed({"brief": dips(120), "off": np.zeros(900)})
    night.print()
    assert not capsys.readouterr().out
    assert b"No bed had 3 minutes" in night.page()


def test_the_page_stands_alone_and_keeps_names_as_text():
    page = summed({"<script>": dips(600), "b": dips(300)}).page()
    assert page.startswith(HTML_STARTS)
    assert page.count(b"<svg") == 2
    assert b"&lt;script&gt;" in page
    assert not re.search(rb"<script|https?:", page)


def test_memory_does_not_grow_with_the_night(printed):
    hour, day = (summed({"a": dips(3600 * hours, from_s=0)}, block=3600) for hours in (1, 24))
    assert len(pickle.dumps(day)) < len(pickle.dumps(hour)) + 1000
    assert printed(day)[0]["ODI 4%"] == "80.0"
