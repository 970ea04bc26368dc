import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bus.messages import Analyzer, Apnea, Bed, samples
from bus.service import Setup
from bus.settings import ApneaSettings, Settings
from bus.signals import Channel, Role, Signal
from services.apnea import SERVICE
from tests.drive import drive
from tests.services.apnea.nights import dips

MODELS = pytest.mark.parametrize("model", ["default", "zleepnet"])


def watch(x, fs=1, block_s=60, model="default"):
    chosen = Settings(apnea=ApneaSettings(model=model))
    return drive(SERVICE.make_core, {Role.SPO2: (fs, x)}, block_s=block_s, settings=chosen)


def probabilities(x, fs=1, model="default"):
    return [m.probability for m in watch(x, fs, model=model) if isinstance(m, Apnea)]


@MODELS
def test_each_30_s_is_judged_as_it_ends(model):
    said = [m for m in watch(dips(625, from_s=300, period_s=30), model=model) if isinstance(m, Apnea)]
    assert [(m.t, m.t_emit) for m in said] == [(t, t) for t in range(30, 601, 30)]
    assert max(m.probability for m in said[:10]) < 0.1
    assert np.median([m.probability for m in said[10:]]) > 0.5


@MODELS
def test_nothing_from_the_end_of_an_epoch_on_is_used(model):
    x = dips(600)
    changed = np.r_[x[:300], np.full(300, 70)]
    assert probabilities(changed, model=model)[:10] == probabilities(x, model=model)[:10]
    assert probabilities(x[:300], model=model) == probabilities(x, model=model)[:10]


@settings(max_examples=10)
@given(
    fs=st.sampled_from([0.25, 1 / 3, 1, 12.5]),
    block_s=st.floats(0.3, 200),
    model=st.sampled_from(["default", "zleepnet"]),
    seed=st.integers(0, 99),
)
def test_block_size_changes_nothing(fs, block_s, model, seed):
    rng = np.random.default_rng(seed)
    t = np.arange(240 * fs) / fs
    x = np.interp(t, np.arange(240), dips(240, from_s=0, period_s=30)) + rng.normal(0, 0.3, len(t))
    x[np.abs(t - rng.uniform(0, 240)) < rng.uniform(0, 20)] = np.nan
    assert watch(x, fs, block_s, model) == watch(x, fs, 1000, model)


@pytest.mark.parametrize("fs", [0.25, 0.5, 3, 62.5])
def test_rate_and_fractions_hardly_change_the_answer(fs):
    x = dips(900)
    t = np.arange(900 * fs) / fs
    fractional = np.interp(t, np.arange(900), x) + np.random.default_rng(0).normal(0, 0.2, len(t))
    assert np.abs(np.subtract(probabilities(fractional, fs), probabilities(x))).mean() < 0.1


def test_too_few_readings_are_not_judged():
    said = watch(dips(300)[::10], 0.1)
    assert [m.probability for m in said if isinstance(m, Apnea)] == [None] * 10
    assert {(m.state, m.detail) for m in said if isinstance(m, Analyzer)} == {
        ("unable", "needs an SpO2 reading every 4 s")
    }


@MODELS
@pytest.mark.parametrize("code", [np.nan, 0, 49, 127, -np.inf, 3e38])
def test_dropout_is_null_and_never_a_desaturation(code, model):
    x = np.r_[np.full(200, 98.0), np.full(160, 94.0)]
    x[70:80] = x[160:200] = code
    found = probabilities(x, model=model)
    assert [n for n, p in enumerate(found) if p is None] == [5, 6]
    assert max(p for p in found if p is not None) < 0.3


def test_a_second_oximeter_stands_in_for_the_first():
    assert probabilities([np.zeros(300), dips(300)]) == probabilities(dips(300))


def test_the_screen_is_told_what_the_model_can_do():
    x = np.r_[np.full(30, 97), np.zeros(30), np.full(30, 97)]
    told = [(m.t, m.state) for m in watch(x) if isinstance(m, Analyzer)]
    states = ["learning"] * 6 + ["ready"] * 6 + ["unable"] * 6 + ["ready"]
    assert told == list(zip(range(0, 91, 5), states, strict=True))


def test_after_a_restart_epochs_keep_to_the_run_clock():
    signal = Signal(Role.SPO2, 1.0, (Channel("SpO2"),))
    core = SERVICE.make_core(Setup(Bed("bed", (signal,)), Settings(), 86_422.0, 86_432.0))
    said = core.step([samples("bed", signal, 86_422, np.full((1, 70), 97, np.float32))], 86_491.0)
    epochs = [(m.t, m.probability is None) for m in said if isinstance(m, Apnea)]
    assert epochs == [(86_430, True), (86_460, False), (86_490, False)]
