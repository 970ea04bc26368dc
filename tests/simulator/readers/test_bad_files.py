"""Whatever is given, the answer is a source or `BadInput`."""

import os
import random
import tracemalloc

import edfio
import numpy as np
import pytest

from bus.errors import BadInput
from bus.signals import Role
from simulator.readers import open_recording

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\n \n", "no rows of numbers"),
        (b"time,ecg\n", "no rows of numbers"),
        (b"Dear colleague,\nplease find 2 files attached.\n", "no rows of numbers"),
        (b"time_s\n1\n2\n", "besides the time"),
        (random.Random(0).randbytes(5000), "not text"),
        (bytes(5000), "not text"),
        (b"PK\x03\x04 and so on", "Save the sheet as CSV"),
        (b"0.5," * 100_000, "line 1: it is longer"),
        (b"1," * 2000, "2000 channels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_no_recording(content, words, save, refusal):
    path = save(content)
    assert refusal(path).startswith(str(path))
    assert words in refusal(path)


def test_paths_that_are_no_file(tmp_path, refusal):
    os.mkfifo(tmp_path / "pipe.csv")
    (tmp_path / "loop").symlink_to("loop")
    assert "no such file" in refusal(tmp_path / "absent")
    assert "pipe" in refusal(tmp_path / "pipe.csv")
    assert "folder" in refusal(tmp_path)
    assert "cannot be read" in refusal(tmp_path / "loop")
    assert "cannot be read" in refusal(tmp_path / ("x" * 5000))


SAMPLES = {
    "a.csv": b"Sample rate: 250\ntime,ECG (mV),SpO2\n"
    + b"".join(b"%.3f,%.2f,97\n" % (i / 250, i % 7 / 5) for i in range(20)),
    "b.csv": b"Date;Time;SpO2;PR\n" + b"".join(b"01.02.2024;10:00:%02d;96,5;60\n" % i for i in range(12)),
    "c.hea": b"c 2 100 50\nc.dat 16x2 200(0)/mV 12 0 0 0 0 II\nc.dat 16:1 1/mmHg 12 0 0 0 0 ABP\n",
    "d.edf": edfio.Edf([edfio.EdfSignal(np.arange(120.0) % 2, 60, label="ECG")], annotations=[])
    .to_bytes()
    .replace(b"EDF+C", b"EDF+D"),
}
SCRAPS = [*(bytes([c]) for c in b'-0 9\n,;:."e\0\xff#/'), b"nan", b"1e308", b"99999999", b""]


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("rounds", [60, pytest.param(1500, marks=pytest.mark.slow)])
def test_damage_never_raises_anything_else(name, rounds, save):
    save(bytes(range(256)) * 2, "c.dat")
    chance, opened = random.Random(rounds), 0
    for _ in range(rounds):
        content = bytearray(SAMPLES[name])
        for _ in range(chance.randint(1, 4)):
            place, scrap = chance.randrange(len(content)), chance.choice(SCRAPS)
            content[place : place + chance.choice([len(scrap), len(scrap), 1, 9])] = scrap
        try:
            source = open_recording(save(bytes(content), name))
            blocks = [source.read(signal.role, 0, 200) for signal in source.signals]
        except BadInput:
            continue
        opened += 1
        assert not any(np.isinf(block).any() for block in blocks)
    assert 0 < opened < rounds


@pytest.mark.slow
@pytest.mark.parametrize("name", ["day.hea", "day.edf", "day.csv"])
def test_a_day_plays_in_bounded_memory(name, tmp_path):
    fs, day_s = 100, 86_400
    counts = np.resize(np.arange(fs, dtype="<i2"), fs * day_s)
    path = tmp_path / name
    if name == "day.hea":
        counts.tofile(tmp_path / "day.dat")
        path.write_text(f"day 1 {fs}\nday.dat 16 100 16 0 0 0 0 II\n")
    elif name == "day.edf":
        edfio.Edf([edfio.EdfSignal(counts / 100, fs, label="II", physical_dimension="mV")]).write(path)
    else:
        second = "".join(f"@.{i:02d},0.{i:02d}\n" for i in range(fs))
        path.write_text("time_s,II (mV)\n" + "".join(second.replace("@", str(s)) for s in range(day_s)))
    import pandas  # noqa: F401 - libraries are loaded before the count starts
    import wfdb  # noqa: F401

    tracemalloc.start()
    source = open_recording(path)
    peaks = [source.read(Role.ECG, start, start + 60 * fs).max() for start in range(0, fs * day_s, 60 * fs)]
    most_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peaks == pytest.approx([0.99] * 1440, abs=1e-4)
    assert most_bytes < 30e6  # the samples alone take 35 MB
