"""Beat labels on signals that the network was not fitted on."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from bedside.evaluation import records
from bus.messages import Beat, Bed, samples
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Channel, Role, Signal
from services.dsp.chain import chain
from services.rpeak import core, labels
from tests.drive import drive
from tests.services.rpeak.waves import arch, clock, noise, pulses, train, triangle

MONITOR = chain(core.make_core, (labels.make_core, Beat))


def together(*waves):
    return lambda t: sum(wave(t) for wave in waves)


SHAPES = {
    "n": together(arch(0.12, 0.09, -0.16), triangle(1.0, 0.08), arch(0.25, 0.16, 0.22)),
    "i": together(arch(-0.12, 0.09, -0.16), triangle(-1.0, 0.08), arch(-0.25, 0.16, 0.22)),
    "b": together(
        arch(0.12, 0.09, -0.2), arch(1.0, 0.11, power=2), arch(0.7, 0.1, 0.05, 2), arch(-0.3, 0.2, 0.3)
    ),
    "v": together(arch(-1.5, 0.17, power=2), arch(0.5, 0.18, 0.2)),
    "u": together(triangle(1.4, 0.18), arch(-0.4, 0.18, 0.22)),
}
"""Normal, the same inverted, a bundle branch block, and ventricular beats against and with the normal one."""


def record(beats, fs=250):
    """The samples and R times for (shape, R-R interval) pairs."""
    times = np.cumsum([rr_s for _, rr_s in beats])
    t, shapes = clock(fs, times[-1] + 0.5), np.array([shape for shape, _ in beats])
    return sum(train(t, times[shapes == s], SHAPES[s]) for s in SHAPES) + noise(len(t), 0.01), times


def said(x, fs=250, make_core=MONITOR, **options):
    return [m for m in drive(make_core, {Role.ECG: (fs, x)}, **options) if isinstance(m, Beat)]


def labels_at(times, x, fs=250):
    """One letter a beat, given a finder that misses none."""
    intervals = [None, *np.diff(times).tolist()]
    beats = [Beat(t=t, t_emit=t + 0.2, rr_s=rr_s) for t, rr_s in zip(times.tolist(), intervals, strict=True)]
    return "".join(beat.label for beat in said(x, fs, labels.make_core, findings=beats))


def labels_of(beats, fs=250):
    x, times = record(beats, fs)
    return labels_at(times, x, fs)


def sinus(count, shape="n", rr_s=0.8):
    return [(shape, rr_s)] * count


def early(shape, then="n"):
    return [(shape, 0.5), (then, 1.1)]


MIXED = [*sinus(10), *early("v"), *sinus(4), *early("n"), *sinus(4), *early("u"), *sinus(2)]
MIXED_LABELS = "NNNNNN" + "VN" + "NNNN" + "SN" + "NNNN" + "VN" + "NN"


@pytest.mark.parametrize("rr_s", [2.0, 0.8, 0.4])
@pytest.mark.parametrize("shape", ["n", "b"])
def test_the_usual_beat_is_unknown_at_first_and_then_normal(shape, rr_s):
    assert re.fullmatch("QQN+", labels_of(sinus(25, shape, rr_s)))


@pytest.mark.parametrize(("fs", "gain"), [(50, 1), (128, -1), (250, 0.5), (360, -4), (2000, 1)])
def test_a_wide_early_beat_is_v_and_a_narrow_one_s_at_any_rate_gain_and_polarity(fs, gain):
    x, times = record(MIXED, fs)
    assert labels_at(times, gain * x, fs)[4:] == MIXED_LABELS


def test_the_real_finder_and_the_labeller_agree_on_where_a_beat_is():
    x, _ = record([*sinus(10), *early("u"), *sinus(4), *early("n"), *sinus(2)])
    assert "".join(beat.label for beat in said(x)).endswith("NNNNVNNNNNSNNN")


def test_flat_missing_and_noisy_leads_among_fifteen_change_nothing():
    x, times = record(MIXED)
    leads = np.outer(np.linspace(-1.5, 1.6, 15), x) + noise((15, len(x)), 0.01)
    leads[0], leads[1], leads[2] = 0, np.nan, noise(len(x), 0.3)
    assert labels_at(times, leads)[4:] == MIXED_LABELS


def test_a_lead_that_goes_off_and_one_that_comes_on_change_nothing():
    x, times = record(MIXED)
    leads = np.array([x, -x])
    leads[0, 14 * 250 :] = leads[1, : 5 * 250] = np.nan
    assert labels_at(times, leads)[4:] == MIXED_LABELS


def test_a_ventricular_beat_stands_out_from_a_bundle_branch_block():
    assert labels_of([*sinus(10, "b"), *early("v", "b"), *sinus(3, "b")])[4:] == "NNNNNNVNNNN"


def test_bigeminy_from_the_first_beat_does_not_teach_that_v_is_normal():
    assert labels_of(early("v") * 60)[8:] == "VN" * 56


def test_atrial_bigeminy_is_s():
    assert labels_of(sinus(10) + early("n") * 15)[10:] == "SN" * 15


def test_an_irregular_rhythm_has_few_early_beats():
    found = labels_of([("n", rr_s) for rr_s in np.random.default_rng(1).uniform(0.4, 1.0, 120)])
    assert "V" not in found
    assert found.count("S") < 0.15 * len(found)


@pytest.mark.parametrize("bpm", [120, 160, 200, 250])
def test_a_narrow_tachycardia_is_never_v(bpm):
    assert set(labels_of(sinus(12) + sinus(80, "n", 60 / bpm))[12:]) == {"S", "N"}


@pytest.mark.parametrize(
    ("t_wave_s", "bpm"), [(0.32, 160), (0.25, 190), (0.25, 220), (0.32, 220), (0.32, 250)]
)
def test_a_narrow_qrs_that_lands_on_a_tall_t_wave_is_not_v(t_wave_s, bpm):
    times = np.cumsum([0.8] * 15 + [60 / bpm] * 30)
    t = clock(250, times[-1] + 0.5)
    x = train(t, times, together(triangle(1.0, 0.08), arch(0.8, 0.18, t_wave_s))) + noise(len(t), 0.01)
    assert "V" not in labels_at(times, x)


def test_the_odds_of_a_beat_tell_a_ventricular_one_from_its_neighbours():
    *_, before, ectopic, after = said(record(sinus(12) + early("v"))[0])
    assert max(before.v_odds, after.v_odds) < -5 < 1 < ectopic.v_odds


@pytest.mark.parametrize(("shape", "bpm"), [("v", 110), ("u", 150), ("v", 190)])
def test_a_sustained_vt_is_never_learned_as_normal(shape, bpm):
    found = labels_of(sinus(12) + sinus(4 * bpm, shape, 60 / bpm) + sinus(5))
    assert set(found[13:-5]) == {"V"}
    assert found[-4:] == "NNNN"


def test_a_recording_that_opens_in_vt_is_v_until_the_normal_beat_shows():
    t = clock(250, 20)
    x, times = record(sinus(10))
    found = said(np.concatenate((np.sin(2 * np.pi * 3 * t) + 0.3 * np.sin(2 * np.pi * 6 * t), x)))
    assert {beat.label for beat in found if 4 < beat.t < 19.5} == {"V"}
    assert {beat.label for beat in found if beat.t > 20 + times[4]} == {"N"}


@pytest.mark.parametrize("rr_s", [0.8, 0.55])
def test_swapped_electrodes_are_no_vt(rr_s):
    assert "VVVVV" not in labels_of(sinus(40, "n", rr_s) + sinus(60, "i", rr_s))


def test_a_lasting_block_is_learned_within_three_minutes():
    found = labels_of([*sinus(60), *sinus(220, "b"), *early("v", "b"), *early("b", "b")])
    assert found[-24:] == "N" * 20 + "VNSN"


def test_artefact_in_one_lead_is_no_vt():
    x, _ = record(sinus(35))
    t = clock(250, len(x) / 250)
    shaken = x + 2 * np.sin(2 * np.pi * 4 * t) ** 3 * (t > 15)
    assert "VVV" not in "".join(beat.label for beat in said([shaken, 0.7 * x]))


@pytest.mark.parametrize(("lead_s", "label"), [(0.08, "P"), (0.22, "N")])
def test_a_beat_is_paced_after_a_ventricular_spike_but_not_an_atrial_one(lead_s, label):
    x, times = record(sinus(10, "v" if label == "P" else "n"), 500)
    assert set(labels_at(times, x + pulses(500, len(x) / 500, times - lead_s, 20, 0.001), 500)[4:]) == {label}


@pytest.mark.parametrize("fs", [50, 100, 360])
def test_every_beat_is_said_anew_within_a_quarter_second(fs):
    x, _ = record(MIXED, fs)
    found, named = said(x, fs, core.make_core), said(x, fs)
    assert [(b.t, b.rr_s) for b in named] == [(b.t, b.rr_s) for b in found]
    assert all(f.t_emit <= b.t_emit <= max(f.t_emit, b.t + 0.25) for f, b in zip(found, named, strict=True))


@given(st.floats(0.02, 9), st.sampled_from([50, 250, 360]), st.integers(0, 99))
def test_block_size_changes_nothing(block_s, fs, seed):
    x, times = record(MIXED[5:18], fs)
    x = np.array([x + pulses(fs, len(x) / fs, times[::3] - 0.06, 20, 0.001), x + noise(len(x), 0.2, seed)])
    beats = [Beat(t=t, t_emit=t + 0.1 + k % 2 * 0.3, rr_s=0.8) for k, t in enumerate(times)]
    whole = said(x, fs, labels.make_core, findings=beats, block_s=60)
    assert len(whole) == len(beats)
    assert said(x, fs, labels.make_core, findings=beats, block_s=block_s) == whole


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 3e38])
def test_beats_on_unusable_samples_come_through_as_unknown(value):
    beats = [Beat(t=t, t_emit=t + 0.01, rr_s=1e9 if t > 2 else None) for t in (0.0, 1.0, 2.0, 3.0, 4.0, 4.95)]
    named = said(np.full(1250, value), 250, labels.make_core, findings=beats)
    assert [(b.t, b.label) for b in named] == [(b.t, "Q") for b in beats]


def test_after_a_restart_the_labels_are_the_same():
    x, _ = record(MIXED)
    signal = Signal(Role.ECG, 250, (Channel("II"),))
    restarted = MONITOR(Setup(Bed("bed", (signal,)), Settings(), start_s=1000))
    block = samples("bed", signal, 250_000, x[None].astype(np.float32))
    named = [m for m in restarted.step([block], block.t_emit) if isinstance(m, Beat)]
    assert [replace(b, t=0, t_emit=0, rr_s=None) for b in named] == [
        replace(b, t=0, t_emit=0, rr_s=None) for b in said(x)
    ]


@pytest.mark.parametrize("name", ["aami4b_h", "aami4b_derived", "aami4b_d"])
def test_the_ec13_vt_gives_five_v_beats_within_four_seconds_and_stays_v(data, name):
    beats = [
        m for m in records.monitored(data / "aami-ec13" / name, Settings(), ["rpeak"]) if isinstance(m, Beat)
    ]
    text = "".join(beat.label for beat in beats)
    first = text.index("VVVVV")
    assert 30.75 < beats[first + 4].t_emit < 34.75
    assert set(text[first:-1]) == {"V"}
