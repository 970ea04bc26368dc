import pytest

from bus.messages import Bed, Command, Status, Timing, Timings
from dashboard.widgets.alarm_list import AlarmList
from dashboard.widgets.banner import Banner
from dashboard.widgets.beds import Beds
from dashboard.widgets.title import Title
from tests.dashboard.rig import ECG, HEART, board, episode, on_screen


def timings(verdict, **fields):
    timing = Timing(condition="asystole", onset=10, limit_s=10, verdict=verdict, **fields)
    return Timings(bed="ada", timings=(timing,))


@on_screen()
async def test_the_stopwatch_runs_until_the_alarm_and_stops_as_a_pass(rig):
    await rig.start(HEART)
    rig.at(12, timings("waiting"))
    assert "No alarms" in rig.words(Banner)
    assert "Asystole awaited 2.0 s of 10 s" in rig.words(Banner)
    rig.at(13.5)
    assert "awaited 3.5 s" in rig.words(AlarmList)
    rig.at(15, board(episode("asystole")), timings("pass", raised=14.3, elapsed_s=4.4))
    assert rig.words(Banner) == "!!! ASYSTOLE time to alarm 4.4 s of 10 s PASS"
    assert rig.words(AlarmList).endswith("time to alarm 0:14 !!! Asystole active 4.4 s PASS")


@on_screen()
async def test_a_miss_is_listed_whether_the_alarm_came_late_or_never(rig):
    await rig.start(HEART)
    rig.at(21, timings("miss"))
    assert "Asystole missed none MISS" in rig.words(AlarmList)
    assert "Asystole awaited none of 10 s MISS" in rig.words(Banner)
    rig.at(22, board(episode("asystole", raised=21.5)), timings("miss", raised=21.5, elapsed_s=11.5))
    assert "Asystole active 11.5 s MISS" in rig.words(AlarmList)
    assert "missed" not in rig.text


@on_screen()
async def test_without_a_true_onset_the_time_is_an_estimate_and_is_not_judged(rig):
    await rig.start(HEART)
    rig.at(15, board(episode("asystole")))
    assert "~4.3 s of 10 s est." in rig.words(Banner)
    assert "PASS" not in rig.text


@on_screen()
async def test_acknowledging_changes_nothing_until_the_board_comes_back(rig):
    await rig.start()
    rig.at(15, board(episode("asystole")))
    await rig.press("a")
    assert rig.link.sent == [Command(bed="ada", t_emit=15, action="acknowledge")]
    assert "acknowledged" not in rig.text
    rig.at(15, board(episode("asystole", acknowledged=True)))
    assert "ASYSTOLE (acknowledged)" in rig.words(Banner)


@on_screen()
async def test_the_banner_puts_the_most_urgent_first_and_hides_what_is_outranked_or_over(rig):
    await rig.start(HEART)
    episodes = (
        episode("signal_lost"),
        episode("hr_low", outranked=True),
        episode("pause", cleared=15),
        episode("asystole", cleared=15, latched=True),
    )
    rig.at(16, board(*episodes), board(episode("service_down", detail="rpeak"), bed=None))
    top, rest = (" ".join(line.split()) for line in rig.inside(Banner))
    assert top.startswith("!!! ASYSTOLE (ended, latched)")
    assert rest == "!! Service down ! Signal lost"
    assert "Service down active rpeak" in rig.words(AlarmList)


@on_screen()
async def test_each_priority_flashes_and_rings_at_its_own_pace_until_acknowledged(rig):
    await rig.start()
    seen = []
    cases = [("signal_lost", False), ("hr_low", False), ("asystole", False), ("asystole", True)]
    for place, (name, acknowledged) in enumerate(cases):
        rig.bells.clear()
        lights = ""
        for tick in range(12):
            rig.at(15 + 3 * place + tick / 4, board(episode(name, acknowledged=acknowledged)))
            lights += "#" if rig.style_of("  !").reverse else "."
        seen.append((lights, len(rig.bells)))
    assert seen == [("############", 1), ("###...###...", 1), ("#.#.#.#.#.#.", 3), ("............", 0)]


@on_screen()
async def test_an_audio_pause_counts_down_in_silence_and_ends_by_itself(rig):
    await rig.start()
    await rig.press("s")
    rig.at(15, board(episode("asystole"), audio_paused_until=135))
    assert "AUDIO PAUSED 2:00" in rig.text
    rig.at(130.5)
    assert "AUDIO PAUSED 0:05" in rig.text
    await rig.press("s")
    assert rig.link.sent == [Command(action="pause_audio"), Command(t_emit=130.5, action="resume_audio")]
    rig.at(135)
    assert "AUDIO PAUSED" not in rig.text
    assert rig.bells == [135]


@pytest.mark.parametrize("service", ["broker", "alarms"])
@on_screen()
async def test_the_screen_raises_its_own_alarm_when_no_other_can_arrive(rig, service):
    await rig.start()
    rig.alive.remove(service)
    rig.at(2.5)
    assert rig.words(Banner) == f"!! NOT MONITORING no word from {service}"
    await rig.press("a")
    rig.at(10)
    assert rig.bells == [2.5]
    rig.alive.append(service)
    rig.at(11)
    assert rig.words(Banner) == "No alarms"
    rig.at(12, Status(service=service, pid=1, state="down"))
    assert rig.bells == [2.5, 12]


@on_screen()
async def test_an_alarm_on_the_last_of_64_beds_is_seen_heard_and_one_key_away(rig):
    await rig.start(*(Bed(f"bed-{number}", (ECG,)) for number in range(1, 65)))
    crowd = [board(episode("hr_high"), bed=f"bed-{number}") for number in range(2, 20)]
    rig.at(15, *crowd, board(episode("asystole"), bed="bed-64"))
    assert "Other beds !!! bed-64: Asystole !! bed-2: HR high +17 more" in rig.words(Beds)
    assert rig.bells == [15]
    await rig.press("u", "a")
    assert "ASYSTOLE" in rig.words(Banner)
    assert rig.style_of(" bed-64 ").reverse
    assert rig.link.sent == [Command(bed="bed-64", t_emit=15, action="acknowledge")]
    await rig.press("n", "n", "p")
    assert "BEDSIDE bed-1 " in rig.words(Title)


@on_screen()
async def test_other_beds_are_not_called_quiet_while_a_service_is_down(rig):
    await rig.start(Bed("ada", (ECG,)), Bed("bo", (ECG,)))
    assert "Other beds no alarms" in rig.words(Beds)
    rig.at(15, board(episode("service_down"), bed=None))
    assert "Other beds unknown" in rig.words(Beds)
