import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.services.alarms.rig import alarms, beats, steady

NARROW = ("alarms.hr_low=60", "alarms.hr_high=100")


@pytest.mark.parametrize("rate", [50, 51, 80, 119, 120])
def test_a_rate_within_the_limits_raises_nothing_from_start_up_on(rate):
    log = alarms(beats(steady(rate, 60)))
    assert (log.raised(), log.vitals_at(5).hr, log.vitals_at(50).hr) == ([], rate, rate)


@pytest.mark.parametrize("rate", [60, 62, 80, 98, 100])
@pytest.mark.parametrize(
    "odd", [[2], [0.5], [0.6, 1.4], [0.45, 0.55]], ids=["missed", "early", "paid", "between"]
)
@pytest.mark.parametrize("after", [1, 3, 20])
def test_one_odd_beat_raises_no_rate_alarm(rate, odd, after):
    rr = 60 / rate
    assert (
        alarms(beats([rr] * after + [rr * share for share in odd] + steady(rate, 15)), *NARROW).raised() == []
    )


@settings(max_examples=150)
@given(st.data())
def test_every_step_past_any_allowed_limit_is_announced_within_10_s(data):
    name = data.draw(st.sampled_from(["hr_low", "hr_high", "extreme_brady", "extreme_tachy"]))
    if name in ("hr_low", "extreme_brady"):
        limit = data.draw(st.integers(20, 150))
        old, new = data.draw(st.integers(limit, 200)), data.draw(st.integers(8, limit - 1))
        chosen = [f"alarms.hr_low={limit}", f"alarms.{name}={limit}", "alarms.hr_high=250"]
    else:
        limit = data.draw(st.integers(30, 250))
        old, new = data.draw(st.integers(25, limit)), data.draw(st.integers(limit + 1, 300))
        chosen = [f"alarms.hr_high={limit}", f"alarms.{name}={limit}", "alarms.hr_low=20"]
    before = steady(old, 20)
    log = alarms(beats(before + steady(new, 20)), *chosen, "alarms.asystole_s=8")
    assert 0 < log.first(name).t_emit - (0.5 + sum(before)) <= 10


def test_the_onset_of_a_rate_alarm_is_the_last_beat_of_the_old_rhythm():
    assert alarms(beats(steady(80, 15) + steady(130, 12))).first("hr_high").t == pytest.approx(15.5)


@pytest.mark.parametrize(("limit", "condition"), [(60, "hr_low"), (100, "hr_high")])
def test_a_rate_that_wanders_across_a_limit_is_one_alarm(limit, condition):
    wander = [60 / (limit + 2.2 * np.sin(beat / 6)) for beat in range(400)]
    assert alarms(beats(wander), *NARROW).states(condition) == ["raised"]


def test_an_alarm_clears_soon_after_recovery_and_in_the_end_just_inside_the_limit():
    slow = steady(45, 20)
    assert 20 < alarms(beats(slow + steady(80, 20))).first("hr_low", "cleared").t < 28
    assert 50 < alarms(beats(slow + steady(51, 60))).first("hr_low", "cleared").t < 62


@pytest.mark.parametrize(("count", "raised"), [(3, False), (4, True)])
def test_extreme_brady_takes_five_slow_beats(count, raised):
    log = alarms(beats(steady(70, 15) + [60 / 35] * count + steady(70, 10)))
    assert ("extreme_brady" in log.raised()) == raised


@pytest.mark.parametrize(("count", "raised"), [(10, False), (16, True)])
def test_extreme_tachy_takes_a_run_of_fast_beats(count, raised):
    log = alarms(beats(steady(80, 15) + [60 / 150] * count + steady(80, 10)))
    assert ("extreme_tachy" in log.raised()) == raised


def test_an_extreme_rate_outranks_the_plain_one_and_hides_neither_raised_nor_cleared():
    log = alarms(beats(steady(80, 15) + steady(160, 15) + steady(130, 20) + steady(80, 20)))
    assert log.states("hr_high") == ["raised", "outranked", "restored", "cleared"]
    assert log.states("extreme_tachy") == ["raised", "cleared", "latched"]


@pytest.mark.parametrize(
    ("before", "intervals", "condition"),
    [(70, [1.45, 1.3, 2.0, 1.9], "extreme_brady"), (130, [0.33, 0.5, 0.36, 0.47] * 3, "extreme_tachy")],
)
def test_an_irregular_rhythm_is_judged_by_its_mean(before, intervals, condition):
    assert condition in alarms(beats(steady(before, 15) + intervals + steady(before, 10))).raised()


@pytest.mark.parametrize(
    ("rate", "odd"), [(40, [1]), (42, [2]), (48, [2]), (138, [0.45, 0.55]), (140, [0.5])]
)
def test_one_odd_beat_does_not_make_a_rate_extreme(rate, odd):
    log = alarms(beats(steady(rate, 20) + [60 / rate * share for share in odd] + steady(rate, 15)))
    assert not {"extreme_brady", "extreme_tachy"} & set(log.raised())
