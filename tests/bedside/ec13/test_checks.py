"""The checks and the verdicts, on made-up observations."""

import pytest

from bedside.ec13.cases import Case, Trial
from bedside.ec13.checks import Alarms, Counts, Finding, Reads, Responds, Seen
from bedside.ec13.suite import Outcome, Result
from simulator.bench.stimulus import Stimulus


def seen(rate=lambda second: 80, **fields):
    return Seen(rates={s: rate(s) for s in range(1, 29)}, shown={s: s + 0.25 for s in range(1, 29)}, **fields)


@pytest.mark.parametrize(
    ("alarms", "ok", "value"),
    [
        ([(22.0, "vfib")], True, 10),
        ([(22.5, "vtach")], False, 10.5),
        ([(14.0, "hr_high")], False, None),
        ([(5.0, "vtach"), (15.0, "vtach")], False, None),
        ([(12.5, "vtach")], False, None),
    ],
)
def test_the_right_alarm_must_come_after_the_onset_and_within_10_s_of_the_last_beat(alarms, ok, value):
    finding = Alarms(("vtach", "vfib"), 12.0, 12.7).judge(seen(alarms=alarms))
    assert (finding.ok, finding.value) == (ok, value)


@pytest.mark.parametrize(
    ("bpm", "shown", "ok"),
    [(30, 35, True), (30, 36, False), (200, 180, True), (200, 179, False), (80, None, False)],
)
def test_one_reading_beyond_10_percent_or_5_bpm_fails(bpm, shown, ok):
    assert Reads(bpm).judge(seen(lambda second: shown if second == 20 else bpm)).ok is ok


def test_the_response_ends_when_the_rate_is_right_for_good():
    assert Responds(120, 12).judge(seen(lambda s: 120 if s == 15 or s >= 17 else 80)).value == 5.25
    assert not Responds(120, 12).judge(seen()).ok


@pytest.mark.parametrize(
    ("beats", "text"),
    [
        ([10.1, 11], "0 false, 0 missed"),
        ([0.5, 10, 11], "1 false, 0 missed"),
        ([10, 10.1, 11], "1 false, 0 missed"),
        ([10, 11.2], "1 false, 1 missed"),
    ],
)
def test_each_qrs_is_counted_once(beats, text):
    finding = Counts((1, 10, 11)).judge(seen(beats=beats))
    assert (finding.text, finding.ok) == (text, text == "0 false, 0 missed")


def test_counting_nothing_passes_only_with_an_asystole_alarm():
    assert Counts().judge(seen(alarms=[(4.3, "asystole")])).ok
    assert not Counts().judge(seen()).ok
    assert not Counts().judge(seen(alarms=[(4.3, "asystole")], beats=[20.0])).ok


@pytest.mark.parametrize("check", [Alarms(("asystole",), 12), Responds(40, 12), Reads(80), Counts()])
def test_a_silent_monitor_passes_no_check(check):
    assert not check.judge(Seen()).ok


def test_only_technical_alarms_are_named_as_troubles():
    alarms = [(1, "service_down"), (2, "asystole"), (3, "service_down")]
    assert Seen(alarms=alarms).troubles == ["service_down"]


def result(kind, *trials):
    outcomes = [
        Outcome(Trial("", Stimulus(parts=()), Reads(80), mv), Seen(), Finding(ok, 0, "")) for mv, ok in trials
    ]
    return Result("row", Case("case", "", "", [o.trial for o in outcomes], kind), outcomes)


def test_one_failed_trial_is_a_miss_and_no_trial_is_no_pass():
    assert result("judged", (0, True), (0, True)).verdict == "pass"
    assert result("judged", (0, True), (0, False)).verdict == "MISS"
    assert result("reported", (0, False)).verdict == "MISS"
    assert result("judged").verdict == "not run"


def test_the_size_tolerated_lies_below_the_smallest_that_ever_failed():
    some = result("tolerated", (1, True), (2, True), (2, False), (5, True))
    assert (some.verdict, some.summary) == ("reported", "1 mV")
    assert result("tolerated", (1, False), (2, True)).verdict == "MISS"
