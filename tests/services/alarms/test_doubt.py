"""Rhythm alarms, and the evidence that holds an ECG alarm back."""

import numpy as np
import pytest
from msgspec.structs import replace

from bus.messages import Breathing, EcgStatus, Pulse, Rhythm
from bus.signals import Role
from tests.services.alarms.rig import alarms, beats, steady

WELL = steady(80, 15)  # the last beat is at 15.5 s
PLETH = {Role.PLETH: (10, np.zeros(600))}


def pulses(intervals, clean=True):
    return [
        Pulse(t=beat.t + 0.3, t_emit=beat.t + 0.7, role=Role.PLETH, interval_s=beat.rr_s, clean=clean)
        for beat in beats(intervals)
    ]


def with_run(count, rate, then=()):
    found = beats([*WELL, *[60 / rate] * count, *then])
    return [replace(b, label="V" if len(WELL) < n <= len(WELL) + count else "N") for n, b in enumerate(found)]


def rhythm(name, state, start, stop):
    return [Rhythm(t=start, t_emit=float(t), name=name, state=state) for t in np.arange(start, stop)]


def noise(start, stop):
    return [EcgStatus(t=t, t_emit=t, state=state) for t, state in ((start, "noisy"), (stop, "ok"))]


@pytest.mark.parametrize(("count", "rate", "raised"), [(5, 150, True), (4, 150, False), (12, 95, False)])
def test_vtach_is_five_ventricular_beats_at_over_100(count, rate, raised):
    assert ("vtach" in alarms(with_run(count, rate, steady(80, 9))).raised()) == raised


def test_a_long_vtach_is_one_alarm_though_some_beats_are_mislabelled():
    found = [replace(beat, label="Q") if n % 9 == 0 else beat for n, beat in enumerate(with_run(90, 180))]
    assert alarms(found).states("vtach") == ["raised"]


@pytest.mark.parametrize("intervals", [[], [0.25] * 60], ids=["no beats", "waves counted as beats"])
def test_fibrillation_is_never_asystole_or_a_plain_high_rate(intervals):
    said = [*rhythm("vfib", "suspected", 17.5, 21), *rhythm("vfib", "present", 21, 31)]
    log = alarms([*beats([*WELL, *intervals]), *said], duration_s=30)
    assert (log.raised(), log.vitals_at(25).hr) == (["vfib"], None)


def test_a_suspicion_that_comes_to_nothing_cannot_hold_asystole_past_the_limit():
    log = alarms([*beats(WELL), *rhythm("vfib", "suspected", 17, 40)])
    assert 21 < log.first("asystole").t_emit <= 25.5


def test_fibrillation_that_fades_to_a_flat_line_becomes_asystole():
    log = alarms(
        [*beats(WELL), *rhythm("vfib", "present", 17, 25), *rhythm("vfib", "absent", 25, 26)], duration_s=30
    )
    assert (log.first("vfib", "cleared").t, log.first("asystole").t_emit) == (25, pytest.approx(25, abs=0.2))


@pytest.mark.parametrize(
    ("ecg", "technical"),
    [
        (beats(WELL), "lead_off"),
        (beats(WELL + steady(30, 20)), "ecg_noisy"),
        (with_run(60, 200), "ecg_noisy"),
    ],
    ids=["flat", "slow", "fast"],
)
def test_a_clean_pulse_holds_back_a_false_alarm_and_a_technical_one_sounds_in_time(ecg, technical):
    log = alarms([*ecg, *pulses(steady(80, 40))], signals=PLETH, duration_s=30)
    assert log.raised() == [technical]
    assert log.first(technical).t_emit <= 25.5
    assert log.vitals_at(25).pulse == 80


@pytest.mark.parametrize(
    ("then", "condition"),
    [([], "asystole"), (steady(30, 20), "extreme_brady"), (steady(150, 20), "extreme_tachy")],
)
def test_a_pulse_that_agrees_costs_no_time(then, condition):
    alone = alarms(beats(WELL + then), duration_s=30)
    both = alarms([*beats(WELL + then), *pulses(WELL + then)], signals=PLETH, duration_s=30)
    assert both.first(condition).t_emit == alone.first(condition).t_emit


def test_vtach_that_stops_the_pulse_is_announced():
    assert alarms([*with_run(40, 180), *pulses(WELL)], signals=PLETH).first("vtach").t_emit < 18


def test_a_pulse_that_is_not_clean_holds_back_nothing():
    log = alarms([*beats(WELL), *pulses(steady(80, 40), clean=False)], signals=PLETH, duration_s=30)
    assert log.first("asystole").t_emit <= 20


def test_noise_holds_back_a_rate_alarm_behind_a_technical_one_until_it_ends():
    log = alarms([*beats(WELL + steady(130, 30)), *noise(16, 30)])
    assert log.raised() == ["ecg_noisy", "hr_high"]
    assert log.first("ecg_noisy").t_emit <= 25.5 < 30 < log.first("hr_high").t_emit < 33


def test_a_short_burst_of_noise_raises_nothing():
    assert alarms([*beats(steady(80, 30)), *noise(10, 12)]).raised() == []


def test_noise_never_holds_back_asystole():
    assert alarms([*beats(WELL), *noise(16, 30)]).first("asystole").t_emit <= 20


def test_the_respiration_rate_is_shown_until_it_is_stale():
    log = alarms([*beats(WELL), Breathing(t=5, t_emit=5, rate=14)])
    assert [log.vitals_at(t).resp for t in (4, 5, 9)] == [None, 14, None]


def labelled(pattern, intervals):
    found = beats([*WELL, *intervals, *steady(80, 9)])
    labels = "N" * (len(WELL) + 1) + pattern
    return [
        replace(beat, label=label) for beat, label in zip(found, labels.ljust(len(found), "N"), strict=True)
    ]


@pytest.mark.parametrize(
    ("pattern", "intervals", "raised"),
    [
        ("VVNVV", [0.4] * 5, True),
        ("QVVVV", [0.4] * 5, True),
        ("VSVQV", [0.4] * 5, True),
        ("VVVVV", [0.4, 0.5, 1.0, 0.5, 0.5], True),
        ("VVVVNV", [0.4, 0.4, 0.4, 0.4, 0.7, 0.4], True),
        ("VVNVV", [0.4, 0.4, 1.0, 0.4, 0.4], False),
        ("VNVNVNV", [0.4] * 7, False),
        ("VVPVV", [0.4] * 5, False),
    ],
    ids=[
        "fusion",
        "doubtful start",
        "two doubtful",
        "missed beat",
        "capture",
        "couplets",
        "fast bigeminy",
        "paced",
    ],
)
def test_a_run_survives_an_odd_beat(pattern, intervals, raised):
    assert ("vtach" in alarms(labelled(pattern, intervals)).raised()) == raised


@pytest.mark.parametrize(("label", "raised"), [("V", ["vtach"]), ("N", [])])
def test_an_early_v_beat_that_runs_into_flutter_is_vtach(label, raised):
    found = labelled(label, [0.4])[: len(WELL) + 2]
    assert alarms([*found, *rhythm("vfib", "suspected", 17.5, 19)]).raised() == raised


@pytest.mark.parametrize(("intervals", "raised"), [([0.7, 1.1, 0.8] * 5, ["ecg_noisy"]), ([0.8] * 15, [])])
def test_strange_beats_with_no_rhythm_raise_a_technical_alarm_in_time(intervals, raised):
    log = alarms(labelled("V" * 15, intervals))
    assert log.raised() == raised
    assert all(alarm.t_emit <= 25.5 for alarm in log.alarms())


def test_one_doubtful_pulse_does_not_let_a_false_asystole_through():
    train = [replace(pulse, clean=not 18 < pulse.t < 18.7) for pulse in pulses(steady(80, 40))]
    assert alarms([*beats(WELL), *train], signals=PLETH, duration_s=30).raised() == ["lead_off"]


def test_a_stray_clean_pulse_delays_asystole_but_not_past_the_limit():
    assert (
        alarms([*beats(WELL), *pulses([*WELL, 3])], signals=PLETH, duration_s=30).first("asystole").t_emit
        < 23
    )


def test_a_pulse_that_becomes_clean_turns_asystole_into_lead_off_until_it_stops():
    train = [replace(pulse, clean=pulse.t > 22) for pulse in pulses(steady(80, 40))]
    log = alarms([*beats(WELL), *train], signals=PLETH, duration_s=50)
    assert [name for name in log.raised() if name != "pause"] == ["asystole", "lead_off", "asystole"]


def test_a_pulse_cannot_hold_back_fibrillation_in_silence_for_10_s_from_its_start():
    said = [*rhythm("vfib", "suspected", 17.5, 20), *rhythm("vfib", "present", 20, 30)]
    log = alarms([*beats(WELL), *said, *pulses(steady(80, 40))], signals=PLETH, duration_s=30)
    assert log.raised() == ["ecg_noisy"]
    assert log.first("ecg_noisy").t_emit <= 25.5


def test_a_pulse_that_agrees_vouches_for_a_noisy_ecg():
    fast = WELL + steady(130, 30)
    log = alarms([*beats(fast), *pulses(fast), *noise(16, 40)], signals=PLETH)
    assert log.first("hr_high").t_emit <= 25.5


@pytest.mark.parametrize("bursts", [[(18, 21)], [(18, 19), (21.5, 23)]])
def test_beats_in_short_noise_cannot_hide_an_arrest_past_the_limit(bursts):
    said = [status for burst in bursts for status in noise(*burst)]
    log = alarms([*beats([*WELL, 1.5, 1, 1, 1, 0.8]), *said], duration_s=30)
    assert log.first("ecg_noisy").t_emit <= 25.5
    assert "asystole" in log.raised()


def test_a_pulse_that_is_as_slow_does_not_hold_back_an_irregular_bradycardia():
    intervals = [*steady(60, 15), 1.75, 1.7, 1.15, 1.75, 1.1, 1.0, 1.0]
    train = [replace(pulse, t=pulse.t + 0.8, t_emit=pulse.t_emit + 0.8) for pulse in pulses(intervals)]
    assert "extreme_brady" in alarms([*beats(intervals), *train], signals=PLETH).raised()


def test_runs_of_waves_within_fibrillation_raise_no_vtach():
    assert alarms([*with_run(30, 240), *rhythm("vfib", "present", 15, 30)]).raised() == ["vfib"]
