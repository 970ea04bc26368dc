import numpy as np
import pytest

from bus.messages import Beat, Bed, Ecg, EcgStatus, Heartbeat, Progress, Run, Status, Vitals
from bus.signals import Channel, Role, Signal
from dashboard.widgets.banner import Banner
from dashboard.widgets.digits import large
from dashboard.widgets.numerics import LABEL_CELLS, Numerics
from dashboard.widgets.services import Services
from dashboard.widgets.title import Title
from dashboard.widgets.waveform import Waveform
from tests.dashboard.rig import BED, ECG, SPO2, beating, block, board, episode, on_screen, spikes


def reads(rig, number):
    """Whether the numerics show `number`, in large digits of any size."""
    shown = "\n".join(line[LABEL_CELLS:].strip() for line in rig.inside(Numerics))
    return any("\n".join(map(str.strip, large(number, scale))) in shown for scale in range(1, 5))


def dots(line):
    return [x for x, character in enumerate(line) if "⠁" <= character <= "⣿"]


@on_screen()
async def test_it_waits_for_the_run_without_an_alarm_and_keeps_a_board_that_came_first(rig):
    rig.alive = []
    rig.at(0.5)
    assert "Waiting for the run to start" in rig.text
    assert await rig.keys() == "a Ack s Silence i Instructor c Central h History t Trends / Commands q Quit"
    await rig.press("a", "s", "n", "u")
    rig.at(5)
    assert "No word from broker, alarms" in rig.text
    assert rig.bells == rig.link.sent == []
    rig.alive = ["broker", "alarms"]
    rig.at(15, board(episode("asystole")), Run(beds=(BED,), speed=2))
    assert rig.words(Title) == "BEDSIDE ada 0:15 speed ×2 not a medical device"
    assert "ASYSTOLE" in rig.text


@on_screen()
async def test_each_beat_has_its_peak_and_its_mark_and_the_pen_has_its_erase_bar(rig):
    await rig.start()
    rig.at(7, *beating(0, 7), Beat(bed="ada", t=6.5, label="V"))
    title, marks, *rows = rig.inside(Waveform)
    assert title.startswith(" ECG II mV")
    assert marks.split() == ["▾", "V", "▾", "▾", "▾"]
    peaks = dots(next(filter(dots, rows)))
    assert {x for x, mark in enumerate(marks) if mark != " "} <= set(peaks)
    blank = set(range(6, len(marks))) - {x for row in rows for x in dots(row)}
    assert blank
    assert blank <= {24, 25, 26}  # 2 s into a line of 5 s and 47 cells


@on_screen()
async def test_vitals_stand_beside_their_limits_and_are_blanked_when_stale(rig):
    await rig.start()
    rig.at(7, *beating(0, 7))
    assert reads(rig, "60")
    assert reads(rig, "97")
    assert "50–120" in rig.text
    assert "90–100" in rig.text
    rig.at(10.5)
    assert reads(rig, "---")
    assert not reads(rig, "60")
    rig.alive.remove("alarms")
    rig.at(13, Vitals(bed="ada", t=13, hr=60))
    assert not reads(rig, "60")


@on_screen()
async def test_it_follows_a_resize_to_any_size(rig):
    await rig.start()
    rig.at(20, *beating(0, 20), board(episode("hr_low")), Vitals(bed="ada", t=20, hr=45, pulse=46, resp=12))
    for size in [(1, 1), (35, 12), (40, 15), (170, 50)]:
        await rig.pilot.resize_terminal(*size)
    assert {len(line) for line in rig.text.splitlines()} == {170}
    assert rig.text.count("▾") == 14  # two lines of 7 s
    assert reads(rig, "45")
    assert "Pulse 46" in rig.text
    assert "Resp 12" in rig.text


@on_screen()
async def test_the_trace_moves_to_a_lead_that_has_signal_and_says_when_all_are_off(rig):
    signal = Signal(Role.ECG, 100, (Channel("I"), Channel("V5")))
    await rig.start(Bed("ada", (signal,)))
    rig.at(5, block("ada", signal, 0, 5, np.zeros_like, spikes))
    assert "ECG V5" in rig.text
    assert "SpO2" not in rig.text
    rig.at(11, EcgStatus(bed="ada", t=5, state="lead_off"))
    assert "LEAD OFF" in rig.text
    assert not dots(rig.text)


@on_screen()
async def test_a_bed_without_ecg_shows_what_it_has(rig):
    await rig.start(Bed("ada", (SPO2,)), Bed("bo", (Signal(Role.EEG, 100, (Channel("Cz"),)),)))
    rig.at(300, block("ada", SPO2, 0, 300, lambda t: 94 + np.sin(t)), Vitals(bed="ada", t=300, spo2=94))
    assert "no ECG on this bed" in rig.text
    assert "HR" not in rig.text
    assert dots(rig.text)
    assert reads(rig, "94")
    await rig.press("n")
    assert "No trace to draw. Signals: eeg" in rig.text


@on_screen()
async def test_the_last_screen_of_a_recording_stays_up_in_silence(rig):
    await rig.start(Bed("ada", (ECG,), duration_s=20))
    rig.at(20, *beating(0, 20), board(episode("hr_low")))
    trace = rig.inside(Waveform)
    rig.alive = []
    rig.at(500)
    assert rig.inside(Waveform) == trace
    assert "0:20 / 0:20" in rig.words(Title)
    assert rig.words(Banner).endswith("RECORDING ENDED")
    assert "HR last" in rig.text
    assert reads(rig, "60")
    assert "NOT MONITORING" not in rig.text
    assert rig.bells == []


@on_screen(size=(170, 50))
async def test_service_health_shows_lag_restarts_losses_and_silence(rig):
    await rig.start()
    await rig.press("i")
    rig.at(
        10,
        Status(service="rpeak", pid=41, state="up", restarts=2),
        Heartbeat(service="rpeak", pid=41, lost=3, recovered=5, rejected=4),
        Progress(service="rpeak", t_emit=9.7),
    )
    assert "rpeak up 0.30 s 41 2 3 5 4" in rig.words(Services)
    rig.at(13)
    assert "rejected rpeak DOWN 3.30 s" in rig.words(Services)
    rig.alive = []
    rig.at(16)
    assert "alarms ? 1 0 0 0 0 broker DOWN" in rig.words(Services)


@on_screen()
async def test_stray_messages_do_no_harm(rig):
    await rig.start()
    rig.at(7, *beating(0, 7))
    before = rig.text
    ones = np.ones((1, 10), np.float32)
    rig.at(
        7,
        Run(beds=(Bed("other", (ECG,)),)),
        *beating(0, 7, bed="nobody"),
        board(episode("asystole"), bed="nobody"),
        Beat(t=6),
        Ecg(bed="ada", index=1700, data=ones),
        Ecg(bed="ada", index=1750, data=np.ones((3, 10), np.float32)),
        Ecg(bed="ada", index=1750, data=ones[:, :0]),
        Ecg(bed="ada", index=2**63, data=ones),
    )
    assert rig.text == before


@on_screen()
async def test_names_are_text_and_never_markup_or_escape_codes(rig):
    name = "[b]x\x1b[2J心"
    signal = Signal(Role.ECG, 100, (Channel(name),))
    await rig.start(Bed(name, (signal,)), Bed("[/]" * 99, (signal,)))
    rig.at(15, board(episode("new\x07", detail=name), bed=name))
    assert "!! NEW?  [b]x?[2J心" in rig.text
    assert "BEDSIDE  [b]x?[2J心" in rig.text
    assert "ECG [b]x?[2J心" in rig.text
    assert rig.text.replace("\n", "").isprintable()
    await rig.press("n")
    assert rig.words(Title).endswith("… 0:15 speed ×1 not a medical device")


@pytest.fixture
def no_color(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")


@pytest.mark.usefixtures("no_color")
@on_screen()
async def test_without_colour_an_alarm_is_still_a_solid_bar(rig):
    await rig.start()
    rig.at(15, *beating(0, 15), board(episode("asystole")))
    assert rig.style_of("!!! ASYSTOLE").reverse
    for words in ("!!! ASYSTOLE", "ECG II", "Silence"):
        assert rig.style_of(words).color.is_default
        assert rig.style_of(words).bgcolor.is_default
