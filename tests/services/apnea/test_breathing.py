import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bus.messages import Bed, samples
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Channel, Role, Signal
from services.apnea.breathing import make_core
from tests.drive import drive

FS = 25


def chest(rate, duration_s=120, fs=FS, *, depths=(), ripple=0.0, heart=72, noise=0.01):
    """Breaths of unit depth, and from each (time, depth) of `depths` on, of that depth."""
    t = np.arange(round(duration_s * fs)) / fs
    depth = np.ones(len(t))
    for at, size in depths:
        depth[t >= at] = size
    beat = 2 * np.pi * t * heart / 60
    x = (
        depth * (1 - np.cos(2 * np.pi * t * rate / 60)) / 2
        + ripple * (np.sin(beat) + np.sin(2 * beat) / 4) / 2
    )
    return x + np.random.default_rng(0).normal(0, noise, len(t))


def watch(x, fs=FS, block_s=60):
    return drive(make_core, {Role.RESP: (fs, x)}, block_s=block_s)


@pytest.mark.parametrize("fs", [5, 12.5, 125])
@pytest.mark.parametrize("rate", [4, 8, 15, 30, 45, 60])
def test_the_rate_is_read_through_cardiac_ripple(rate, fs):
    said = watch(chest(rate, fs=fs, ripple=0.15, heart=83), fs)
    assert [m.t for m in said] == list(range(1, 120))
    assert [m.rate for m in said[50:]] == pytest.approx([rate] * 69, abs=1.5)
    assert max(m.quiet_s for m in said) < 15


@pytest.mark.parametrize("rate", [40, 70, 100])
def test_breathing_that_quickens_is_followed(rate):
    said = watch(np.r_[chest(15, 60), chest(rate, 60)])
    assert said[-1].rate == pytest.approx(rate, abs=2)
    assert max(m.quiet_s for m in said) < 10


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (-1, 0), (2000, 1e6)])
def test_unit_sign_and_offset_do_not_matter(scale, offset):
    assert watch(chest(18) * scale + offset)[-1].rate == pytest.approx(18, abs=0.5)


@pytest.mark.parametrize("rate", [6, 15, 30, 50])
@pytest.mark.parametrize(
    ("ripple", "heart", "noise"),
    [(0, 72, 0), (0, 72, 0.1), (0.3, 72, 0.02), (0.2, 50, 0.01), (0.2, 130, 0.01)],
)
def test_an_apnea_is_timed_for_minutes_through_ripple_and_noise(rate, ripple, heart, noise):
    said = watch(chest(rate, 420, depths=[(60, 0), (360, 1)], ripple=ripple, heart=heart, noise=noise))
    apnea = said[79:359]
    assert [m.quiet_s for m in apnea] == pytest.approx([m.t - 59 for m in apnea], abs=3.5)
    assert {m.rate for m in apnea} == {0}
    assert said[369].quiet_s < 10
    assert said[-1].rate == pytest.approx(rate, abs=2)


@pytest.mark.parametrize("x", [np.full(1500, 3.7), chest(0, 60, ripple=1), chest(0, 60, noise=1)])
def test_a_patient_who_never_breathes_is_quiet_from_the_start(x):
    assert watch(x)[-1].quiet_s > 55


@pytest.mark.parametrize("rate", [8, 15, 30, 40])
@pytest.mark.parametrize("depths", [[(60, 0.25)], [(60, 8)], [(60, 20), (75, 1)], [(0, 30), (3, 1)]])
def test_a_change_of_depth_is_no_apnea(rate, depths):
    said = watch(chest(rate, 150, depths=depths))
    assert max(m.quiet_s for m in said) < 18
    assert said[-1].rate == pytest.approx(rate, abs=1.5)


@pytest.mark.parametrize("heart", [50, 75])
def test_an_apnea_after_only_four_breaths_is_timed(heart):
    assert watch(chest(15, 76, depths=[(16, 0)], ripple=0.2, heart=heart))[-1].quiet_s > 55


def test_missing_samples_neither_count_as_quiet_nor_restart_the_count():
    x = chest(15, 150, depths=[(60, 0)])
    x[70 * FS : 130 * FS] = np.nan
    x[130 * FS :] += 5
    said = watch(x)
    assert {(m.rate, m.quiet_s) for m in said[70:130]} == {(None, said[69].quiet_s)}
    assert said[-1].quiet_s == pytest.approx(said[69].quiet_s + 19)


def test_stray_bad_samples_leave_the_rate():
    x = chest(15)
    x[::97], x[5::301], x[700] = np.nan, np.inf, 3e38
    assert watch(x)[-1].rate == pytest.approx(15, abs=0.5)


@given(st.floats(0.03, 30), st.sampled_from([5, 12.5, 62.4]))
def test_block_size_changes_nothing(block_s, fs):
    x = chest(20, 50, fs, depths=[(30, 0)], ripple=0.2)
    x[60:90] = np.nan
    assert watch(x, fs, block_s) == watch(x, fs)


def test_a_restarted_core_keeps_to_the_run_clock():
    signal = Signal(Role.RESP, FS, (Channel("resp"),))
    core = make_core(Setup(Bed("bed", (signal,)), Settings(), 100.4))
    said = core.step([samples("bed", signal, 2510, chest(15, 30)[None].astype(np.float32))], 130.4)
    assert [m.t for m in said] == list(range(101, 131))
    assert said[-1].rate == pytest.approx(15, abs=1)


def test_a_bed_without_the_channel_has_no_core():
    assert make_core(Setup(Bed("bed", (Signal(Role.ECG, 250, (Channel("II"),)),)), Settings())) is None
