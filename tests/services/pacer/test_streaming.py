import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bus.errors import BadInput
from bus.messages import Beat, Bed, samples
from bus.service import Setup
from bus.settings import Settings
from bus.signals import Channel, Role, Signal
from services.pacer import parameters
from services.pacer.core import make_core
from tests.drive import drive
from tests.services.pacer.strips import PACED_S, changes, every, paces, strip

TIMES = every(77, 0.6, 12)


@settings(max_examples=10)
@given(st.floats(0.02, 5), st.sampled_from([250, 360, 1000]))
def test_block_size_changes_nothing(block_s, fs):
    captured = TIMES[TIMES < 7] + PACED_S
    _, x = strip(12, np.r_[TIMES - 0.2, TIMES, TIMES + 0.03], captured, fs=fs)
    x[3 * fs : round(3.3 * fs)] = np.nan
    beats = [Beat(t=t, t_emit=t + 0.25) for t in np.delete(captured, 6)]
    whole, split = (drive(make_core, {Role.ECG: (fs, x)}, findings=beats, block_s=s) for s in (12, block_s))
    assert changes(whole)
    assert split == whole


def test_after_a_restart_spikes_keep_their_times():
    fs, x = strip(12, TIMES)
    signal = Signal(Role.ECG, fs, (Channel("II"),))
    core = make_core(Setup(Bed("bed", (signal,)), Settings(), start_s=1000.0))
    messages = core.step([samples("bed", signal, 1000 * fs, x[None].astype(np.float32))], 1012.0)
    assert paces(messages) == pytest.approx(1000 + TIMES, abs=0.01)
    assert [claim.condition for claim in changes(messages)] == ["pacer_non_capture"]


@pytest.mark.parametrize("value", [np.nan, np.inf, -3e38])
def test_it_carries_on_after_wild_samples(value):
    fs, x = strip(12, TIMES)
    x[: 2 * fs : 7] = x[2 * fs : 3 * fs] = value
    found = paces(drive(make_core, {Role.ECG: (fs, x)}))
    assert [t for t in found if t > 4] == pytest.approx(TIMES[TIMES > 4], abs=0.01)


@pytest.mark.parametrize("damage", [(b'"bedside_pacer":1', b'"bedside_pacer":2'), (b"}}", b"")])
def test_parameters_of_another_version_or_damaged_are_refused(tmp_path, damage):
    path = tmp_path / "pacer.json"
    path.write_bytes(parameters.SHIPPED.read_bytes().replace(*damage))
    with pytest.raises(BadInput, match="bedside train pacer"):
        parameters.load(path)
