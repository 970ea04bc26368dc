from functools import cache

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from bus.messages import Bed, samples
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Channel, Role, Signal
from services.rpeak.rhythms import make_core
from tests.services.rpeak.rhythms.signals import changes, conducted, fibrillation, said
from tests.services.rpeak.waves import clock, noise

FS = 360


@cache
def both_kinds():
    atrial = conducted(np.random.default_rng(0).uniform(0.4, 0.9, 35), 0, FS)
    lead = np.concatenate((atrial, fibrillation(clock(FS, 8))))
    x = np.array([lead, noise(len(lead), 0.02) - lead / 2])
    x[0, 2000:2200] = np.nan
    return x, said(None, x, FS)


@settings(max_examples=5)
@given(st.floats(0.03, 12))
def test_block_size_changes_nothing(block_s):
    x, whole = both_kinds()
    assert {m.name for m in whole if m.state == "present"} == {"vfib", "afib"}
    assert said(None, x, FS, block_s=block_s) == whole


def test_ventricular_fibrillation_ends_atrial():
    _, whole = both_kinds()
    assert {m.name: m.state for m in whole} == {"vfib": "present", "afib": "absent"}


def test_a_restart_in_fibrillation_finds_it_again_within_6_s():
    signal = Signal(Role.ECG, FS, (Channel("II"),))
    core = make_core(Setup(Bed("bed", (signal,)), Settings(), start_s=100))
    block = samples("bed", signal, 100 * FS, fibrillation(clock(FS, 8))[None].astype(np.float32))
    state, at = changes([m for m in core.step([block], 108) if m.name == "vfib"])[-1]
    assert state == "present"
    assert 103 < at < 106


def test_wild_samples_raise_nothing():
    x = np.random.default_rng(0).choice([np.nan, np.inf, -np.inf, 3e38, -3e38, 0], (2, 20 * FS))
    assert "present" not in {m.state for m in said(None, x, FS, make_core=make_core)}
