"""The bedside view's choices and cards, the central station, the history and the trends."""

import gc
import tracemalloc

import numpy as np
import pytest
from rich.cells import cached_cell_len

from bus import messages as m
from bus.conditions import Kind, Priority
from bus.signals import Channel, Role, Signal
from dashboard.glyphs import needs_ascii
from dashboard.widgets.analyzers import ApneaCard, BciCard, PWaveCard
from dashboard.widgets.central import Central
from dashboard.widgets.history import History
from dashboard.widgets.latencies import Latencies
from dashboard.widgets.title import Title
from dashboard.widgets.trends import Trends
from dashboard.widgets.waveform import Waveform
from tests.dashboard import ward
from tests.dashboard.rig import ECG, HEART, LARGE, beating, block, board, episode, on_screen, spikes
from tests.dashboard.test_screen import reads


@on_screen()
async def test_freezing_holds_the_trace_for_as_long_as_asked_and_not_the_numbers_or_the_alarms(rig):
    await rig.start(HEART)
    rig.at(7, *beating(0, 7))
    await rig.press("f")
    frozen = rig.inside(Waveform)
    rig.at(60, *beating(7, 60), m.Vitals(bed="ada", t=60, hr=130), board(episode("hr_high")))
    assert rig.inside(Waveform) == frozen
    assert reads(rig, "130")
    assert "HR HIGH" in rig.text
    await rig.click("FROZEN")
    assert rig.inside(Waveform)[1:] != frozen[1:]
    assert "FROZEN" not in rig.text


@on_screen()
async def test_lead_gain_and_sweep_can_be_chosen(rig):
    signal = Signal(Role.ECG, 100, (Channel("I"), Channel("V5")))
    await rig.start(m.Bed("ada", (signal,)))
    rig.at(5, block("ada", signal, 0, 5, spikes, np.zeros_like))
    await rig.press("e", "g", "w")
    assert rig.words(Waveform).startswith("ECG V5 mV")  # flat, but it was asked for
    assert "gain ×0.25 2.5 s a line 6┐" in rig.words(Waveform)
    await rig.press("e")
    rig.at(10, block("ada", signal, 5, 10, np.zeros_like, spikes))
    assert "ECG V5" in rig.text  # automatic again


@pytest.mark.parametrize(("condition", "shown"), [("asystole", "0"), ("vfib", "---")])
@on_screen()
async def test_no_stale_rate_stands_beside_an_arrest(rig, condition, shown):
    await rig.start(HEART)
    rig.at(7.2, *beating(0, 7), board(episode(condition)))
    assert reads(rig, shown)
    assert not reads(rig, "60")


@on_screen()
async def test_the_cards_give_each_analyzer_s_state_and_blank_what_is_stale(rig):
    await ward.tell(rig)
    assert "25%" in rig.words(ApneaCard)
    assert "rest move 80%" in rig.words(BciCard)
    rig.at(
        70,
        m.PWave(bed="ada", t=69, t_start=0, fs=250, samples=(), fused_start=0, fused=()),
        m.Analyzer(bed="ada", t=70, service="pwave", state="learning", detail="9 of 100 normal beats"),
        m.Analyzer(bed="ada", t=70, service="bci", state="idle", detail="no decoder"),
        m.Status(service="apnea", pid=1, state="down"),
    )
    assert rig.words(PWaveCard).endswith("learning 9 of 100 normal beats")
    assert rig.words(BciCard).endswith("idle no decoder")
    assert "DOWN" in rig.words(ApneaCard)
    assert "25%" not in rig.words(ApneaCard)


@on_screen()
async def test_the_most_urgent_of_64_beds_stay_in_sight_and_enter_or_a_click_opens_one(rig):
    await rig.start(*(m.Bed(f"b{number}", (ECG,)) for number in range(1, 65)))
    crowd = [board(episode("hr_high"), bed=f"b{number}") for number in range(2, 40)]
    rig.at(15, *crowd, board(episode("vfib"), bed="b64"))
    await rig.press("c")
    for key in ("down", "down", "left"):
        await rig.press(key)
        assert rig.words(Central).startswith("b64 !!! Vent fib b2 !! HR high")
        chosen = rig.words(Title).split()[1]
        assert f"▸{chosen} " in rig.words(Central)
    await rig.press("enter")
    assert chosen != "b1"
    assert "ECG II" in rig.text
    await rig.press("c")
    await rig.click("b64 ")
    assert "b64:  !!! VENT FIB" in rig.text
    assert "ECG II" in rig.text


@on_screen(LARGE)
async def test_the_history_has_alarms_that_the_board_has_let_go_and_the_strip_of_each_that_it_saw(rig):
    await rig.start(HEART)
    old = m.Alarm(
        bed="ada",
        t=1,
        t_emit=2,
        condition="afib",
        state="raised",
        priority=Priority.LOW,
        kind=Kind.PHYSIOLOGICAL,
    )
    rig.at(15, old, *beating(0, 15), m.Beat(bed="ada", t=12.5, label="V"), board(episode("vtach"), t_emit=15))
    for s in range(15, 80, 5):
        rig.at(s + 5, block("ada", ECG, s, s + 5, np.zeros_like), *(m.Beat(bed="ada", t=s),) * (s > 30))
    await rig.press("h")
    assert "V tach at 0:14" in rig.words(History)
    assert " ▾ ▾ V ▾ ▾ " in rig.words(History)
    assert rig.inside(History)[-1].index("↑alarm") == pytest.approx(6 + 163 * 12 / 16, abs=1)
    await rig.press("down")
    assert "Atrial fib at 0:02" in rig.words(History)
    assert "This screen has no ECG from then" in rig.words(History)


@on_screen(LARGE)
async def test_a_latency_is_split_into_parts_that_add_up_and_fibrillation_answers_a_tachycardia(rig):
    await rig.start(HEART)
    timing = m.Timing(condition="vtach", onset=10, limit_s=10, verdict="pass", raised=14.3, elapsed_s=4.45)
    beats = [m.Beat(bed="ada", t=t, t_emit=t + 0.2) for t in (13.6, 14.0, 14.4)]
    rig.at(15, *beats, board(episode("vfib")), m.Timings(bed="ada", timings=(timing,)))
    assert "time to alarm 4.5 s of 10 s PASS" in rig.text
    later = m.Timing(condition="hr_low", onset=20, limit_s=10, verdict="miss")
    rig.at(31, m.Timings(bed="ada", timings=(later,)))
    await rig.press("h")
    assert "1 of 2 pass" in rig.words(Latencies)
    assert "HR low none MISS 0:10 ada V tach 4.5 s PASS 4.00 0.20 0.10 0.15" in rig.words(Latencies)


@on_screen()
async def test_trends_hold_the_last_hour_and_no_more(rig):
    await rig.start(HEART)
    rates = {100: 200, 500: 150, 3900: 40}
    rig.at(4000, *(m.Vitals(bed="ada", t=t, hr=rates.get(t, 70)) for t in range(4001)))
    await rig.press("t")
    assert "40 to 150 in the last 60 min" in rig.words(Trends)


@pytest.mark.slow
@on_screen()
async def test_every_view_survives_any_size(rig):
    await ward.tell(rig, others=2)
    for size in [(1, 1), (9, 30), (34, 19), (300, 12)]:
        await rig.pilot.resize_terminal(*size)
        for key in "chtil/":
            await rig.press(key)
        await rig.press("escape", "b")
    assert "ASYSTOLE" in rig.text


@pytest.mark.parametrize(
    ("environment", "encoding", "needed"),
    [
        ({"TERM": "xterm"}, "UTF-8", False),
        ({"TERM": "xterm"}, "ANSI_X3.4-1968", True),
        ({"TERM": "linux"}, "UTF-8", True),
        ({"TERM": "linux", "BEDSIDE_ASCII": "0"}, "UTF-8", False),
        ({"TERM": "xterm", "BEDSIDE_ASCII": "1"}, "UTF-8", True),
    ],
)
def test_ascii_is_used_where_braille_cannot_be(monkeypatch, environment, encoding, needed):
    monkeypatch.setattr("os.environ", environment)
    monkeypatch.setattr("locale.getencoding", lambda: encoding)
    monkeypatch.setattr("sys.__stdout__", None)
    assert needs_ascii() == needed


@pytest.mark.slow
@on_screen(LARGE)
async def test_memory_is_flat_over_an_hour(rig):
    """With an alarm every 10 s, each with its strip. The last 20 minutes are set against the 20 before."""
    await rig.start(ward.ADA)
    held = []
    for s in range(1, 3601):
        said = [*ward.second(s), m.Beat(bed="ada", t=s - 0.5, label="V"), ward.p_wave(s - 0.2)]
        if s % 10:
            rig.app.state.advance(said, s, s)
            continue
        timing = m.Timing(condition="vtach", onset=s - 3, limit_s=10, verdict="pass", raised=s, elapsed_s=3)
        rig.at(
            s, *said, board(episode("vtach", onset=s - 3, raised=s)), m.Timings(bed="ada", timings=(timing,))
        )
        await rig.press(*"bht"[s // 60 % 3] * (s % 60 == 0))
        rig.bells.clear()
        if s == 1200:
            tracemalloc.start()
        if s in (2400, 3600):
            cached_cell_len.cache_clear()  # Rich's own, which is bounded but takes hours to fill
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[1] - held[0] < 500_000
