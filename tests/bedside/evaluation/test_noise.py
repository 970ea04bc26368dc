import numpy as np
import pytest
import wfdb
from msgspec.structs import replace

from bedside.evaluation import noise
from bus.errors import BadInput
from bus.settings import Settings
from bus.signals import Role
from simulator.bench.generator import Generator


def curves(**holds_to_db):
    return [
        noise.Curve(method, [100 if db >= lowest else 50 for db in noise.LEVELS_DB])
        for method, lowest in holds_to_db.items()
    ]


def snr_db(stimulus):
    clean = replace(stimulus, parts=stimulus.parts[:1], noise_mv=0)
    noisy, ecg = (Generator(s).read(Role.ECG, 0, 65 * 360) for s in (stimulus, clean))
    return 10 * np.log10(ecg.var() / (noisy - ecg).var())


def test_gaussian_noise_is_added_at_the_stated_snr():
    assert [snr_db(s) for s in noise.stimuli(noise.Noise("Gaussian"), -5)] == pytest.approx([-5] * 3, abs=0.2)


def test_recorded_noise_is_added_at_the_stated_snr(data):
    muscle = noise.Noise("muscle", data / "nstdb" / "ma.hea")
    assert [snr_db(s) for s in noise.stimuli(muscle, 2)] == pytest.approx([2] * 3, abs=0.01)


def test_a_method_holds_only_down_to_its_first_failure():
    assert noise.Curve("what", [100, 99, 98, 100]).holds_to_db == noise.LEVELS_DB[1]
    assert noise.Curve("what", [98, 100]).holds_to_db is None


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (curves(hat=0, wat=-2, hwat=-4, what=-5), "holds: WHAT (to -5 dB) > HWAT (to -4 dB) > WAT"),
        (curves(hat=0, wat=-5, hwat=-5, what=-5), "holds in part"),
        (curves(hat=0, wat=-8, hwat=-2, what=-5), "does not hold: WAT (to -8 dB)"),
        (curves(hat=99, wat=99, hwat=99, what=99), "does not hold: HAT = WAT = HWAT = WHAT (at no level)"),
    ],
)
def test_the_sentence_follows_from_the_curves(found, words):
    assert words in noise.verdict("Gaussian", found)


def test_bad_input_is_refused(tmp_path):
    with pytest.raises(BadInput, match=r"\.png or \.svg"):
        noise.evaluate([], Settings(), plot=tmp_path / "plot.pdf")
    with pytest.raises(BadInput, match="nstdb"):
        noise.evaluate([tmp_path], Settings())
    wfdb.wrsamp(
        "em", 360, ["mV"], ["noise1"], np.sin(np.arange(720.0))[:, None], fmt=["16"], write_dir=tmp_path
    )
    with pytest.raises(BadInput, match="shorter"):
        noise.stimuli(noise.Noise("short", tmp_path / "em.hea"), 0)


@pytest.mark.slow
def test_with_no_data_what_holds_at_the_papers_level_and_beats_hat(tmp_path, monkeypatch):
    monkeypatch.delenv("BEDSIDE_DATA", raising=False)
    report = noise.evaluate([], Settings(), jobs=1, plot=tmp_path / "plot.svg")
    (table,) = report.tables
    rows = {row["method"]: row for row in table.rows}
    assert rows["WHAT"]["holds to dB"] <= noise.PAPER_DB["what"]
    assert rows["WHAT"]["mean"] > rows["HAT"]["mean"]
    assert all(row["10 dB"] == 100 > row["-15 dB"] for row in table.rows)
    assert all(f">{method}<" in (tmp_path / "plot.svg").read_text() for method in rows)
