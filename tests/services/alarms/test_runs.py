"""Ventricular runs that the labels alone do not show."""

import pytest
from msgspec.structs import replace

from tests.services.alarms.rig import alarms, beats, steady
from tests.services.alarms.test_doubt import WELL, labelled, rhythm

PLAIN = -12.0


def weighed(odds, rr_s=0.45):
    every = [*[PLAIN] * (len(WELL) + 1), *odds, *[PLAIN] * 8]
    found = beats([*WELL, *[rr_s] * len(odds), *steady(80, 6)])
    return [replace(b, label="V" if o > 0 else "N", v_odds=o) for b, o in zip(found, every, strict=True)]


@pytest.mark.parametrize(
    ("odds", "rr_s", "raised"),
    [
        ([-2, 4, -2, 3, -1], 0.45, True),
        ([-2, 4, -2, 3, -1], 0.65, False),
        ([-3, 15, -3, 1, -3], 0.45, False),
        ([9, 9, 9, 9], 0.45, False),
        ([9, PLAIN] * 5, 0.45, False),
    ],
    ids=["likely together", "slow", "one sure beat", "plain four", "bigeminy"],
)
def test_five_beats_are_weighed_together(odds, rr_s, raised):
    assert ("vtach" in alarms(weighed(odds, rr_s)).raised()) == raised


@pytest.mark.parametrize(("gap_s", "raised"), [(0.8, True), (0.55, False), (1.3, False)])
def test_four_v_beats_are_a_run_only_with_room_for_a_missed_one(gap_s, raised):
    assert ("vtach" in alarms(labelled("VVVV", [0.4, 0.4, gap_s, 0.4])).raised()) == raised


@pytest.mark.parametrize(("odds", "raised"), [(5.0, ["vtach"]), (0.2, [])])
def test_only_a_clear_v_beat_makes_suspected_flutter_a_run(odds, raised):
    found = weighed([odds], 0.4)[: len(WELL) + 2]
    assert alarms([*found, *rhythm("vfib", "suspected", 17.5, 19)]).raised() == raised
