from pathlib import Path

import pytest

from bedside.settings import load
from bus.errors import BadInput
from bus.settings import AlarmSettings

FIXTURE = Path(__file__).parents[1] / "fixtures" / "settings-v1.toml"


def test_a_version_1_file_opens_whole():
    settings = load(FIXTURE)
    assert settings.rpeak.method == "hat"
    assert settings.alarms == AlarmSettings(
        hr_low=55, hr_high=110, extreme_brady=35, extreme_tachy=160, asystole_s=3.5, pause_s=2,
        spo2_low=92, desat=85, audio_pause_s=60, latching=False,
    )  # fmt: skip


def test_set_overrides_the_file():
    alarms = load(FIXTURE, ["alarms.hr_low = 45", "ALARMS.LATCHING=True"]).alarms
    assert (alarms.hr_low, alarms.hr_high, alarms.latching) == (45, 110, True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "ward.toml"
    path.write_text("# für Bett 1\n" + FIXTURE.read_text(), encoding, newline="\r\n")
    assert load(path) == load(FIXTURE)


def test_the_extreme_limits_make_way_for_the_plain_ones():
    alarms = load(None, ["alarms.hr_low=35", "alarms.hr_high=170", "alarms.spo2_low=75"]).alarms
    assert (alarms.brady_limit, alarms.tachy_limit, alarms.desat_limit) == (25, 190, 65)


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("alarms.hr_lo=60", 'Did you mean "alarms.hr_low"'),
        ("hr_low=60", 'Did you mean "alarms.hr_low"'),
        ("alarms.hr_low", "KEY=VALUE"),
        ("alarms.hr_low=", "a number from 20 to 250"),
        ("alarms.hr_low=nan", "a number from"),
        ("alarms.hr_high=inf", "a number from"),
        ("alarms.hr_low=5", "10 s limit"),
        ("alarms.asystole_s=12", "10 s limit"),
        ("alarms.hr_low=130", r"hr_low \(130\) must be below hr_high \(120\)"),
        ("alarms.extreme_tachy=100", "must not be above extreme_tachy"),
        ("alarms.desat=95", "must not be above spo2_low"),
        ("alarms.latching=maybe", "true, false"),
        ("rpeak.method=wht", 'Did you mean "what"'),
    ],
)
def test_a_bad_setting_is_refused_with_its_place_and_cure(assignment, words):
    with pytest.raises(BadInput, match=words) as refusal:
        load(None, [assignment])
    assert assignment in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"[alarms]\nhr_low = \n", "line 2"),
        (b"\x00\x01\xfe", "not TOML"),
        (b"[alarm]\nhr_low = 60", 'Did you mean "alarms.hr_low"'),
        (b"[alarms]\nhr_low = nan", "a number from"),
        (b"[alarms]\nhr_low = true", "a number from"),
        (b"[alarms]\nhr_low = [1]", "a number from"),
        (b"version = 2", "Upgrade"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, content, words):
    (path := tmp_path / "ward.toml").write_bytes(content)
    with pytest.raises(BadInput, match=rf"ward\.toml.*{words}"):
        load(path)


def test_a_file_pasted_from_a_page_with_its_numbers_in_quotes_reads_the_same(tmp_path):
    (path := tmp_path / "ward.toml").write_text('version =\xa0"1"\nalarms.hr_low\xa0= "55"', "utf-8")
    assert load(path).alarms.hr_low == 55
