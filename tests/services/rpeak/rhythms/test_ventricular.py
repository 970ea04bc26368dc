from functools import partial

import numpy as np
import pytest

from services.rpeak.rhythms import make_core
from tests.services.rpeak.rhythms.signals import ONSET_S, after_sinus, changes, fibrillation, said, tone
from tests.services.rpeak.waves import bell, clock, noise, pulses, regular, sinus, train, triangle

vfib = partial(said, "vfib", make_core=make_core)

ARRESTS = {
    **{
        f"{hz} Hz, {mv} mV": partial(fibrillation, hz=hz, peak_to_peak_mv=mv)
        for hz in (2.8, 5, 8)
        for mv in (0.15, 3)
    },
    "slow flutter": lambda t: tone(t, 2.5),
    "fast flutter": lambda t: tone(t, 9),
    "torsades": lambda t: tone(t, 4) * tone(t, 0.2),
    "under mains and drift": lambda t: fibrillation(t) + tone(t, 60) + tone(t, 0.2),
}
STANDSTILLS = {
    "flat": lambda t: 0 * t,
    "white noise": lambda t: noise(len(t), 0.05, seed=1),
    "50 Hz": lambda t: tone(t, 50),
    "60 Hz": lambda t: 2 * tone(t, 60),
    "drift": lambda t: 8 * np.abs(t / 10 % 1 - 0.5) + 0.5 * tone(t, 0.4),
    "P waves": lambda t: train(t, regular(90, 18), bell(0.25, 0.025)),
    "pacemaker pulses": lambda t: pulses(250, 18, regular(80, 18), 50, 0.002, tail_s=0.02),
    "lead off": lambda t: np.nan * t,
}


def assert_caught(messages):
    (first, suspected), (second, present) = changes(messages)
    assert (first, second) == ("suspected", "present")
    assert 0 < suspected - ONSET_S <= 2.5
    assert 3 < present - ONSET_S <= 6


@pytest.mark.parametrize("kind", ARRESTS)
def test_fibrillation_is_suspected_at_once_then_confirmed_and_held(kind):
    assert_caught(vfib(after_sinus(ARRESTS[kind])))


@pytest.mark.parametrize("fs", [50, 128, 360, 2000])
def test_it_is_caught_at_any_rate_inverted_on_an_offset(fs):
    assert_caught(vfib(25 - after_sinus(fibrillation, fs), fs))


@pytest.mark.parametrize("kind", STANDSTILLS)
def test_standstill_is_never_suspected(kind):
    assert changes(vfib(after_sinus(STANDSTILLS[kind]))) == []


@pytest.mark.parametrize("bpm", [30, 80, 150, 200, 250])
def test_narrow_beats_are_never_suspected(bpm):
    assert changes(vfib(sinus(bpm=bpm)[0])) == []
    for width_s in (0.07, 0.12):
        assert changes(vfib(train(clock(250, 20), regular(bpm, 20), triangle(1, width_s)))) == []


def test_organised_ventricular_tachycardia_is_not_fibrillation():
    def wide(t):
        return bell(1.3, 0.035)(t) - bell(0.6, 0.055, 0.16)(t)

    assert changes(vfib(train(clock(250, 20), regular(150, 20), wide))) == []


def test_a_lead_with_clean_beats_overrules_one_that_seems_to_fibrillate():
    assert changes(vfib([after_sinus(fibrillation), sinus(duration_s=18)[0]])) == []


@pytest.mark.parametrize("kind", ["flat", "white noise", "lead off"])
def test_leads_that_show_nothing_do_not_hide_fibrillation(kind):
    assert_caught(vfib([after_sinus(fibrillation), *[after_sinus(STANDSTILLS[kind])] * 2]))


def test_it_is_said_each_second_until_the_beats_are_back():
    messages = vfib(np.concatenate((after_sinus(fibrillation), sinus()[0])))
    present = [m for m in messages if m.state == "present"]
    assert len({m.t for m in present}) == 1
    assert np.diff([m.t_emit for m in present]).max() < 1.3
    assert messages[-1].state == "absent"
    assert 18 < messages[-1].t_emit < 25
