import numpy as np
import pytest

from bedside.training import vfib_synthetic, vfib_tapes
from bus.errors import BadInput
from services.rpeak.rhythms import strips
from tests.services.rpeak.rhythms.signals import fibrillation
from tests.services.rpeak.waves import clock, sinus


def test_a_folder_without_the_databases_is_refused(tmp_path):
    with pytest.raises(BadInput, match="no folder `cudb`"):
        vfib_tapes.recorded(tmp_path)


def test_tapes_are_filtered_as_the_monitor_filters():
    x = sinus()[0]
    strip = strips.StripCutter(1).push(x[None])[0, 0]
    assert strip == pytest.approx(vfib_tapes.low_passed(x)[:: strips.STRIDE][: strips.WIDTH], abs=1e-4)


@pytest.mark.slow
def test_a_seed_gives_one_network_and_it_learns(trainer, tmp_path, monkeypatch):
    fit = trainer("vfib_network").fit
    monkeypatch.setattr(vfib_synthetic, "TAPES", 100)
    tapes = vfib_synthetic.synthetic(np.random.default_rng(0))
    tapes.append(vfib_tapes.Tape("noise", "", vfib_tapes.NOTHING, tapes[-1].samples, tapes[-1].centres))
    path = tmp_path / "vfib.onnx"
    path.write_bytes(fit(tapes, seed=0, steps=120))
    assert path.read_bytes() == fit(tapes, seed=0, steps=120)
    leads = np.array([fibrillation(clock(250, 20)), sinus()[0]])
    looks = strips.looks(strips.StripCutter(2).push(leads), strips.network(path))
    assert looks.mean(axis=1).argmax(axis=1).tolist() == [strips.Look.FIBRILLATION, strips.Look.BEATS]
